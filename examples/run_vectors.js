// Runs a file of test vectors: node run_vectors.js vectors.json [--all-ties] PROGRAM [ARGUMENT…]
// PROGRAM reads one election to a line and writes one answer to a line, as sntv.js does.
const [file, ...command] = process.argv.slice(2);
const allTies = command[0] === "--all-ties" && command.shift();
const { format, vectors } = JSON.parse(require("node:fs").readFileSync(file, "utf8"));
if (format !== 1) throw new Error(`cannot read format ${format}`);
const input = vectors.map(({ election, k }) => JSON.stringify({ election, k }) + "\n").join("");
const options = { input, encoding: "utf8", maxBuffer: Infinity, stdio: ["pipe", "pipe", "inherit"] };
const run = require("node:child_process").spawnSync(command[0], command.slice(1), options);
if (!run.stdout && run.error) throw run.error;
const answers = run.stdout.split("\n").filter((line) => line.trim()).map((line) => JSON.parse(line));
const keys = (committees) => new Set(committees.map((names) => JSON.stringify([...names].sort())));
let [passed, failed] = [0, 0];
vectors.forEach(({ committees, why }, i) => {
  if (answers[i]?.unsupported !== undefined) return;
  const [right, given] = [keys(committees), keys(answers[i]?.committees ?? [])];
  const enough = allTies ? given.size === right.size : given.size > 0;
  if (enough && [...given].every((key) => right.has(key))) return passed++;
  console.log(`vector ${i}: got ${[...given].join(" ") || "nothing"}, not ${[...right].join(" or ")}. ${why}`);
  failed++;
});
console.log(`${passed} passed, ${failed} failed, ${vectors.length - passed - failed} skipped`);
process.exitCode = failed > 0 || passed === 0 ? 1 : 0;
