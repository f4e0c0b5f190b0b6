// Writes seeded random graphs with the real devalue and superjson, each with an expectation for check-graphs.
//
// usage: node make-javascript.mjs FOLDER COUNT, from a folder in which `npm install devalue superjson` was run.
// What is expected comes from the objects themselves, not from decoding.

import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

const load = (name) => import(createRequire(join(process.cwd(), "any.js")).resolve(name));
const devalue = await load("devalue");
const { SuperJSON } = await load("superjson");

class Point {}

const LEAVES = [
  ["Set", "'Set'"],
  ["1", "'1'"],
  [2, "2"],
  [-1, "-1"],
  [null, "None"],
  [undefined, "None"],
  [true, "True"],
  [NaN, "nan"],
  [-Infinity, "-inf"],
  [-0, "-0.0"],
  [10n ** 20n, "100000000000000000000"],
  [new Date(0), "Date('1970-01-01T00:00:00.000Z')"],
  [/a.b/g, "RegExp('/a.b/g')"],
  [new URL("https://example.com/"), "URL('https://example.com/')"],
  [new Set([1, "a"]), "{1, 'a'}"],
];

function generator(seed) {
  let state = seed + 1;
  return (choices) => {
    state = (state * 48271) % 2147483647;
    return choices[(state >> 8) % choices.length];
  };
}

// Stores the value, and returns the step of a path that leads to it.
function put(pick, holder, number, value) {
  if (Array.isArray(holder)) return `[${holder.push(value) - 1}]`;
  if (holder instanceof Set) return `[${holder.add([value]).size - 1}][0]`;
  if (holder instanceof Point) {
    holder[`k${number}`] = value;
    return `.k${number}`;
  }
  if (holder instanceof Map && holder.hasObjectKeys) return `[${holder.set([value], 0).size - 1}][0][0]`;
  const key = pick([`k${number}`, `a.${number}`, `b\\${number}\\`, `${9 - number}`]);
  if (holder instanceof Map) holder.set(key, value);
  else holder[key] = value;
  return `[${JSON.stringify(key)}]`;
}

function randomGraph(pick, hasClasses) {
  const makers = [
    () => [],
    () => ({}),
    () => Object.create(null),
    () => new Set(),
    () => new Map(),
    () => Object.defineProperty(new Map(), "hasObjectKeys", { value: true }),
    () => (hasClasses ? new Point() : {}),
  ];
  const root = { name: "root" };
  const containers = [root, ...Array.from({ length: pick([2, 3, 4, 5]) }, () => pick(makers)())];
  const paths = new Map([[root, ["data"]]]);
  const values = {};
  // An entry that is added to a Map is still visited by the loop over it.
  for (const [holder, [start]] of paths) {
    for (const number of [0, 1, 2]) {
      const [held, repr] = pick([true, false, false]) ? pick(LEAVES) : [pick(containers)];
      const path = start + put(pick, holder, number, held);
      if (repr) values[path] = repr;
      else paths.set(held, [...(paths.get(held) ?? []), path]);
    }
  }
  const groups = [...paths.values()];
  const same = groups.flatMap(([first, ...others]) => others.map((other) => [first, other]));
  const different = groups.flatMap(([first], index) => groups.slice(0, index).map(([other]) => [first, other]));
  return [root, { same, different, values }];
}

function superjson(dedupe) {
  const writer = new SuperJSON({ dedupe });
  writer.registerClass(Point);
  return (root) => writer.stringify(root);
}

const [folder, count] = process.argv.slice(2);
const writers = { devalue: devalue.stringify, superjson: superjson(false), superjson_dedupe: superjson(true) };
for (const [name, write] of Object.entries(writers)) {
  for (let seed = 0; seed < count; seed++) {
    const [root, expectation] = randomGraph(generator(seed * 7919), name !== "devalue");
    const text = write(root);
    // With nothing to annotate, superjson writes plain JSON under one key.
    if (name !== "devalue" && !JSON.parse(text).meta) continue;
    writeFileSync(join(folder, `${name}_${seed}.json`), text + "\n");
    writeFileSync(join(folder, `${name}_${seed}.expect.json`), JSON.stringify(expectation, null, 1) + "\n");
  }
}
