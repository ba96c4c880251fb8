// Finds the library whose body the cursor is in.

import type * as vscode from "vscode";
import type { Structure } from "../structure";

const LIBRARY = /^\((?:define-)?library\s+(\([^()]*\))/;
const DECLARATION = /^\((?:export|import|include[\w-]*)[\s)]/;

/** Its name, and the form of its body that holds the cursor. */
export async function libraryAround(
  editor: vscode.TextEditor,
  structure: Structure,
): Promise<{ name: string; form: vscode.Range } | undefined> {
  const { document, selection } = editor;
  const whole = await structure.find(editor, "selectTopLevel");
  const name = whole && LIBRARY.exec(document.getText(whole))?.[1];
  if (!whole || !name) return undefined;
  const forms = await structure.formsWithin(whole, document, selection.start);
  const texts = forms.map((range) => document.getText(range));
  const isWrapper = (text: string, index: number): boolean =>
    /^\((?:begin|cond-expand)\s/.test(text) || /^\(cond-expand\s/.test(texts[index - 1] ?? "");
  const index = texts.findIndex((text, index) => !isWrapper(text, index));
  const [form, text = ""] = [forms[index], texts[index]];
  const isBody = text.startsWith("(") && text !== name && !DECLARATION.test(text);
  return form && isBody ? { name, form } : undefined;
}
