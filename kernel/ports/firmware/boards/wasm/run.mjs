// Runs each case of the module named on the command line, in an instance of its own: node run.mjs wasm.wasm

import { readFileSync } from "node:fs";
import { loadavg } from "node:os";

const module = await WebAssembly.compile(readFileSync(process.argv[2]));
for (let index = 0; ; index++) {
  /** @type {WebAssembly.ModuleImports} */
  const board = {
    /** @type {(start: number, length: number) => void} */
    print: (start, length) => {
      process.stdout.write(new Uint8Array(exports.memory.buffer).slice(start, start + length));
    },
    // A harmless call into Node.js that Valgrind can find by its name, uv_loadavg.
    /** @type {() => void} */
    instruction_mark: () => void loadavg(),
  };
  const { exports } = await WebAssembly.instantiate(module, { board });
  const status = exports.run(index);
  if (status < 0) break;
  process.exitCode ||= status;
  console.log(`memory_bytes: ${exports.memory.buffer.byteLength}`);
}
