# Guess the number
import random

secret = random.randint(1, 100)
while (guess := int(input("Your guess, from 1 to 100: "))) != secret:
    print("Higher" if guess < secret else "Lower")
print("That is it!")
