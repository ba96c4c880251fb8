// Writes the extension's page. VS Code shows only pictures that are on the web, so MEDIA_URL says where `media` is
// published. Without it they are left out, and the walkthrough has them.

import { readFileSync, writeFileSync } from "node:fs";

const base = process.env.MEDIA_URL?.replace(/\/$/, "");
const placed = (_picture: string, text: string, file: string): string => (base ? `![${text}](${base}/${file})\n` : "");
writeFileSync(
  "dist/README.md",
  readFileSync("README.md", "utf8").replaceAll(/!\[(.*)\]\(media\/(\S+)\)\r?\n/g, placed),
);
