"""The experiments of Dziurzanski et al. (2019), section 6."""
