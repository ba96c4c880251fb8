// Keeps a place on its text while the document is edited.

import * as vscode from "vscode";

type Change = vscode.TextDocumentContentChangeEvent;

/** For a position at or after the end of what was replaced. */
function shifted(position: vscode.Position, { range, text }: Change): vscode.Position {
  const lines = text.split(/\r\n|\r|\n/);
  const line = position.line - range.end.line + range.start.line + lines.length - 1;
  if (position.line > range.end.line) return position.with({ line });
  const end = (lines.length > 1 ? 0 : range.start.character) + (lines.at(-1)?.length ?? 0);
  return new vscode.Position(line, end + position.character - range.end.character);
}

/** Nothing is left of a range if a change replaces all of it, or crosses one of its ends. */
function rangeAfter(range: vscode.Range, change: Change): vscode.Range | undefined {
  const { start, end } = change.range;
  if (end.isBeforeOrEqual(range.start))
    return new vscode.Range(shifted(range.start, change), shifted(range.end, change));
  if (start.isAfterOrEqual(range.end)) return range;
  const isInside = range.contains(change.range) && !range.isEqual(change.range);
  return isInside ? range.with({ end: shifted(range.end, change) }) : undefined;
}

/** Where a place is after an edit, unless its text is gone. */
export function follow(place: vscode.Location, edit: vscode.TextDocumentChangeEvent): vscode.Location | undefined {
  if (place.uri.toString() !== edit.document.uri.toString()) return place;
  const range = edit.contentChanges.reduce<vscode.Range | undefined>(
    (range, change) => range && rangeAfter(range, change),
    place.range,
  );
  return range && new vscode.Location(place.uri, range);
}
