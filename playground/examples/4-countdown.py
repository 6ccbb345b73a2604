# Output as it is printed
import time

for remaining in range(5, 0, -1):
    print(remaining, end="... ", flush=True)
    time.sleep(0.4)
print("lift-off")
