"""What an outline says of the routes: facts about each alone, and what they add up to at each section."""
