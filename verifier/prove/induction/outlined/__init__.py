"""The step of an induction by an outline: following one, taking one of its steps, and carrying it over an edit."""
