"""What a person does with a plant: files, studies, reports and the command line."""
