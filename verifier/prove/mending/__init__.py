"""More guesses, made only around a goal that the lemmas do not carry. They know nothing of railways."""
