"""What really happened: reports from the floor, exports of a plant system, and logs."""
