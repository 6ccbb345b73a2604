// Marks submissions that nobody has read, each in a worker with limits on time, memory, output and files.
import { LimitError, PythonError, PythonWorker } from "taipan";

const SUBMISSIONS = {
  correct: "print(sum(map(int, input().split())))",
  wrong: "print(42)",
  nosy: "print(open('/answers.txt').read())",
  noisy: "while True: print('spam')",
  greedy: "hoard = [b'x' * 10_000_000 for _ in range(1000)]",
};

const LIMITS = { timeoutMs: 10_000, maxMemoryMb: 128, maxOutputBytes: 1000, maxFileBytes: 1_000_000 };

async function mark(source, input, expected) {
  let output = "";
  const collect = (text) => {
    output += text;
  };
  const python = new PythonWorker({ ...LIMITS, stdin: input, stdout: collect, stderr: collect });
  try {
    await python.run(source, { filename: "submission.py" });
    return output === expected ? "accepted" : "wrong answer";
  } catch (error) {
    if (error instanceof LimitError) return `over the ${error.limit} limit`;
    if (error instanceof PythonError) return `raised ${error.type}`;
    throw error;
  } finally {
    // Closing runs the guest's `atexit` functions, which can pass a limit too.
    await python.close().catch(() => {});
  }
}

for (const [name, source] of Object.entries(SUBMISSIONS)) {
  console.log(`${name}: ${await mark(source, "1 2 3\n", "6\n")}`);
}
