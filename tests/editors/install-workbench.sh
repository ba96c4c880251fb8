#!/usr/bin/env bash
# Installs the VS Code workbench that the tests drive (code-server, and the Node it needs), from npm.
# It takes 900 MB, so it is cached outside the checkout. Prints the folder it is in.
set -euo pipefail

code_server=4.139.1
node=24.24.0
folder="${XDG_CACHE_HOME:-$HOME/.cache}/schemeflow-tests/workbench-$code_server"

unpack() {
  mkdir -p "$2"
  tar -xzf "$(npm pack --silent "$1")" -C "$2" --strip-components=1
  rm ./*.tgz
}

install() {
  rm -rf "$folder"
  mkdir -p "$folder"
  cd "$folder"
  unpack "node-$(node -p 'process.platform + "-" + process.arch')@$node" node
  unpack "code-server@$code_server" code-server
  export PATH="$folder/node/bin:$PATH"
  for package in code-server code-server/lib/vscode; do
    (cd "$package" && npm install --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error)
  done
  rm -rf code-server/lib/vscode/extensions/copilot
  (cd code-server/lib/vscode && npm_config_nodedir="$folder/node" npm rebuild @vscode/spdlog @vscode/native-watchdog)
  touch complete
}

[ -e "$folder/complete" ] || install >&2
echo "$folder"
