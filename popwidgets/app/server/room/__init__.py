"""The room: what a class has answered, held in memory for the instructor's page."""
