// Runs the module named on the command line: node run.mjs wasm.wasm

import { readFileSync } from "node:fs";
import { loadavg } from "node:os";

/** @type {WebAssembly.ModuleImports} */
const board = {
  /** @type {(start: number, length: number) => void} */
  print: (start, length) => {
    process.stdout.write(new Uint8Array(instance.exports.memory.buffer).slice(start, start + length));
  },
  // A harmless call into Node.js that Valgrind can find by its name, uv_loadavg.
  /** @type {() => void} */
  instruction_mark: () => void loadavg(),
};
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), { board });
process.exitCode = instance.exports.run();
console.log(`memory_bytes: ${instance.exports.memory.buffer.byteLength}`);
