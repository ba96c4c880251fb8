//! The features that only flow analysis can give. Hover and navigation also have annotated cases.

use serde_json::{Value, json};

use crate::support::{Client, Document, Folder, each, editing, items, pulling};

const PIPELINE: &str = "\
(define (trim text) text)
(define (pad text width . fill) (list text width fill))
(define (hold step) (vector step))
(define (run step input) (step input))
(define (main)
  (run (vector-ref (hold trim) 0) \"a\")
  (for-each trim '(\"b\"))
  (pad \"c\" 3))
(main)
";

/// A client with the commands and status item of our VS Code extension.
fn extension(text: &str) -> (Client, Document) {
    let mut capabilities = pulling();
    capabilities["experimental"] = json!({ "schemeflow": { "status": true, "commands": true } });
    let mut client = Client::start_with(Folder::with(&[("main.scm", text)]), capabilities);
    let document = client.open("main.scm");
    (client, document)
}

fn step_texts(client: &Client, entry: &Value) -> Vec<String> {
    items(&entry["steps"]).iter().map(|step| client.text_at(&step["location"])).collect()
}

#[test]
fn hover_links_each_lambda_and_cuts_a_long_list() {
    let lambdas: String = (0..20).map(|n| format!("(use (lambda (n{n}) n{n}))\n")).collect();
    let (mut client, document) = editing(&format!("(define (use f) (f 1))\n{lambdas}"));
    let hover = client.hover(&document, "f");
    assert!(hover.contains(&format!("- `(lambda (n0))`: `n0`, [line 2]({}#L2,6)", document.uri)), "{hover}");
    assert!(hover.ends_with("and 8 more") && !hover.contains("command:"), "{hover}");
}

#[test]
fn hover_describes_a_builtin_and_dead_code() {
    let (mut client, document) = editing("(define items (list 1))\n(if items (reverse items) (length items))");
    assert!(client.hover(&document, "reverse").lines().count() > 1);
    assert!(client.hover(&document, "(length").contains("No run reaches"));
}

#[test]
fn returns_are_found_from_anywhere_in_a_call() {
    let (mut client, document) = editing("(define (sign n) (if (< n 0) 'minus 'plus))\n(display (sign  (read)))");
    for method in ["textDocument/typeDefinition", "schemeflow/returns"] {
        for offset in [53, 55, 59] {
            assert_eq!(client.places(method, document.at_offset(offset)), ["'minus", "'plus"]);
        }
    }
}

#[test]
fn a_value_is_explained_from_where_it_is_made() {
    let (mut client, document) = editing(PIPELINE);
    let explained = client.request("schemeflow/explain", document.at("step@4"));
    assert_eq!(each(&explained, "label"), ["(trim text)"]);
    let steps = step_texts(&client, &explained[0]);
    assert_eq!((steps[0].as_str(), steps[steps.len() - 1].as_str()), ("(define (trim text) text)", "step"));
    assert!(steps.iter().any(|step| step.starts_with("(vector-ref")), "{steps:?}");
}

#[test]
fn one_value_can_be_chosen_by_its_label() {
    let (mut client, document) = editing("(define (show x) (display x))\n(show 'a)\n(show 'b)");
    let mut params = document.at("x@2");
    assert_eq!(each(&client.request("schemeflow/explain", params.clone()), "label"), ["'a", "'b"]);
    params["value"] = json!("'b");
    let explained = client.request("schemeflow/explain", params);
    assert_eq!((items(&explained).len(), step_texts(&client, &explained[0])[0].as_str()), (1, "'b"));
}

#[test]
fn a_lambda_is_followed_to_where_it_is_called() {
    let (mut client, document) = editing(PIPELINE);
    let reached = client.request("schemeflow/flowsTo", document.at("trim"));
    let lines: Vec<_> = items(&reached).iter().map(|entry| &entry["location"]["range"]["start"]["line"]).collect();
    assert!(lines.contains(&&json!(3)) && !lines.contains(&&json!(1)), "{reached}");
}

const DEAD_ARM: &str = "(define quiet #t)\n(define (say flag) (if flag 'hush 'shout))\n(say quiet)\n";

#[test]
fn the_extension_can_ask_why_of_a_hover_entry_and_of_a_finding() {
    let (mut client, document) = extension(DEAD_ARM);
    assert!(client.hover(&document, "flag@2").contains("[why?](command:schemeflow.explain?%5B%7B"));

    let mut params = document.over(crate::support::find(&document.text, "'shout"));
    params["context"] = json!({ "diagnostics": [], "only": ["quickfix"] });
    let actions = client.request("textDocument/codeAction", params);
    let command = &items(&actions).last().unwrap()["command"];
    assert_eq!(command["command"], "schemeflow.explain");
    let asked = json!({ "textDocument": { "uri": command["arguments"][0]["uri"] }, "position": command["arguments"][0]["position"] });
    let explained = client.request("schemeflow/explain", asked);
    assert_eq!((each(&explained, "label"), step_texts(&client, &explained[0])[0].as_str()), (vec!["#t"], "#t"));
}

#[test]
fn other_editors_get_the_steps_as_related_locations() {
    let capabilities =
        json!({ "textDocument": { "diagnostic": {}, "publishDiagnostics": { "relatedInformation": true } } });
    let mut client = Client::start_with(Folder::with(&[("main.scm", DEAD_ARM)]), capabilities);
    let document = client.open("main.scm");
    let found = client.diagnostics(&document);
    let linked: Vec<_> =
        items(&found[0]["relatedInformation"]).iter().map(|it| client.text_at(&it["location"])).collect();
    assert!(linked.contains(&"#t".to_owned()) && linked.contains(&"quiet".to_owned()), "{linked:?}");
}

#[test]
fn an_editor_without_related_locations_gets_the_first_reasons_in_the_message() {
    let relays: String = (0..9).map(|n| format!("(define (f{n} x) (f{} x))\n", n + 1)).collect();
    let long = format!("{relays}(define (f9 x) (x))\n(f0 'word)");
    for text in [DEAD_ARM, &long] {
        let found = |capabilities: Value| {
            let mut client = Client::start_with(Folder::with(&[("main.scm", text)]), capabilities);
            let document = client.open("main.scm");
            client.diagnostics(&document)[0].take()
        };
        let (linked, bare) = (found(pulling()), found(json!({ "textDocument": { "diagnostic": {} } })));
        let reasons = items(&linked["relatedInformation"]);
        let line = |reason: &Value| {
            let line = reason["location"]["range"]["start"]["line"].as_u64().unwrap() + 1;
            format!("\nmain.scm:{line}: {}", reason["message"].as_str().unwrap())
        };
        let rest = (reasons.len() > 5).then(|| format!("\nand {} more", reasons.len() - 5));
        assert!(!reasons.is_empty() && (rest.is_some() || text == DEAD_ARM), "{linked}");
        let lines: String = reasons.iter().take(5).map(line).chain(rest).collect();
        assert_eq!(bare["message"], linked["message"].as_str().unwrap().to_owned() + &lines);
    }
}

#[test]
fn the_call_hierarchy_passes_through_higher_order_calls() {
    let (mut client, document) = editing(PIPELINE);
    let trim = client.request("textDocument/prepareCallHierarchy", document.at("step@4"))[0].take();
    assert_eq!((&trim["name"], document.slice(&trim["selectionRange"])), (&json!("trim"), "trim"));

    let incoming = client.request("callHierarchy/incomingCalls", json!({ "item": trim }));
    let callers: Vec<_> = items(&incoming)
        .iter()
        .map(|it| (it["from"]["name"].as_str().unwrap(), document.slice(&it["fromRanges"][0])))
        .collect();
    assert_eq!(callers, [("run", "(step input)"), ("main", "(for-each trim '(\"b\"))")]);

    let main = &incoming[1]["from"];
    let outgoing = client.request("callHierarchy/outgoingCalls", json!({ "item": main }));
    assert_eq!(items(&outgoing).iter().map(|it| &it["to"]["name"]).collect::<Vec<_>>(), ["run", "hold", "trim", "pad"]);

    let top_level = client.request("callHierarchy/incomingCalls", json!({ "item": main }))[0]["from"].take();
    assert_eq!(top_level["name"], "main.scm");
    assert_eq!(client.request("callHierarchy/outgoingCalls", json!({ "item": top_level }))[0]["to"], *main);
}

#[test]
fn the_call_graph_marks_indirect_calls() {
    let (mut client, document) = editing(PIPELINE);
    let graph = client.request("schemeflow/callGraph", document.params());
    let label = |id: &Value| graph["nodes"][id.as_u64().unwrap() as usize]["label"].as_str().unwrap();
    let arrow = |edge: &Value| if edge["indirect"] == true { "~>" } else { "->" };
    let edges: Vec<_> =
        items(&graph["edges"]).iter().map(|it| [label(&it["from"]), arrow(it), label(&it["to"])].concat()).collect();
    assert_eq!(edges, ["run~>trim", "main->run", "main->hold", "main~>trim", "main->pad", "main.scm->main"]);
}

/// Each signature with its active parameter, at the `$0` in a text.
fn signatures(text: &str) -> Vec<(String, String)> {
    let (mut client, document) = editing(&text.replace("$0", ""));
    let help = client.request("textDocument/signatureHelp", document.at_offset(text.find("$0").unwrap()));
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let active = help["activeParameter"].as_u64().unwrap_or_default() as usize;
    items(&help["signatures"]).iter().map(|it| (text(&it["label"]), text(&it["parameters"][active]["label"]))).collect()
}

#[test]
fn signature_help_comes_from_the_possible_callees() {
    let one = |label: &str, active: &str| vec![(label.to_owned(), active.to_owned())];
    let pad = "(define (pad text width . fill) (list text width fill))\n";
    let label = "(pad text width . fill)";
    assert_eq!(signatures(&format!("{pad}(define (use f) (f \"a\" $0))\n(use pad)")), one(label, "width"));
    assert_eq!(signatures(&format!("{pad}(pad \"a\"$0 1)")), one(label, "text"));
    assert_eq!(signatures(&format!("{pad}(pad 'a (list 1) 2 3 $0)")), one(label, "fill"));
    assert_eq!(signatures(&format!("{pad}(display (pad (list 1) $0")), one(label, "width"));
    assert_eq!(signatures(&format!("{pad}(pad$0 1 2)")), []);
    assert_eq!(signatures(&format!("{pad}(pad 1 2) $0")), []);
    let boxed = "(use-modules (ice-9 optargs))\n(define* (box text #:optional fill #:key width height) text)\n";
    let label = "(box text [fill] #:width #:height)";
    assert_eq!(signatures(&format!("{boxed}(box 1 $0)")), one(label, "[fill]"));
    assert_eq!(signatures(&format!("{boxed}(box 1 #:height $0)")), one(label, "#:height"));
    assert!(signatures("(vector-ref (vector 1) $0")[0].0.starts_with("(vector-ref "));
}

fn hints(client: &mut Client, document: &Document) -> Vec<(usize, String)> {
    let hints = client.request("textDocument/inlayHint", document.over(0..document.text.len()));
    items(&hints)
        .iter()
        .map(|it| (document.offset(&it["position"]), it["label"].as_str().unwrap().to_owned()))
        .collect()
}

#[test]
fn inlay_hints_name_only_what_is_not_obvious() {
    let obvious = "(define-record-type box (box item) box? (item unbox))\n(define depth (make-parameter 0))\n\
                   (let loop ((n (unbox (box (depth))))) (if (< n 9) (loop ((lambda (x) (+ x 1)) n))))\n\
                   (define (uncalled f) (f (call/cc values)))";
    let (mut client, document) = editing(&format!("{PIPELINE}{obvious}"));
    let after_step = document.text.find(" input))").unwrap();
    assert_eq!(hints(&mut client, &document), [(after_step, "→ trim".to_owned())]);
    client.configure(json!({ "inlayHints": { "enabled": false } }));
    assert_eq!(hints(&mut client, &document), []);
}

#[test]
fn code_lenses_count_callers_once_turned_on() {
    let (mut client, document) = extension(PIPELINE);
    assert_eq!(client.request("textDocument/codeLens", document.params()), json!([]));
    client.configure(json!({ "codeLens": { "enabled": true } }));
    let lenses = client.request("textDocument/codeLens", document.params());
    let titled =
        |lens: &Value| format!("{}: {}", document.slice(&lens["range"]), lens["command"]["title"].as_str().unwrap());
    assert_eq!(items(&lenses).iter().map(titled).collect::<Vec<_>>()[..2], ["trim: 2 callers", "pad: 1 caller"]);
    assert_eq!(lenses[0]["command"]["command"], "schemeflow.showLocations");
    assert_eq!(client.text_at(&lenses[0]["command"]["arguments"][2][0]), "(step input)");
}

/// Only garbage collection, or a strong update, sees that the second arm is dead.
const NEEDS_REFINEMENT: &str = "(define ready #f)\n(set! ready #t)\n(display (if ready 'go 'wait))\n";

fn settled_state(client: &mut Client) -> Value {
    assert_eq!(client.receive("schemeflow/status")["state"], "analysing");
    client.receive("schemeflow/status")["state"].take()
}

#[test]
fn engine_settings_apply_live_and_show_in_the_status() {
    let (mut client, document) = extension(NEEDS_REFINEMENT);
    assert_eq!(settled_state(&mut client), "refined");
    assert_eq!(client.findings(&document), ["unreachable-branch 'wait"]);
    for (settings, state, findings) in [
        (json!({ "engine": "solver" }), "solved", 0),
        (json!({ "engine": "machine", "machine": { "k": 1, "fuel": 1, "store": null } }), "outOfFuel", 0),
        (json!({ "engine": null, "machine": { "k": null } }), "refined", 1),
    ] {
        client.configure(settings);
        assert_eq!(settled_state(&mut client), state);
        assert_eq!(client.findings(&document).len(), findings);
    }
    client.configure(json!({ "engine": "turbo" }));
    assert!(client.receive("window/showMessage")["message"].as_str().unwrap().contains("turbo"));
}

#[test]
fn settings_can_come_with_initialize() {
    let mut client = Client::spawn();
    client.initialize(json!({ "capabilities": pulling(), "initializationOptions": { "engine": "solver" } }));
    let document = client.open_text("untitled:a", NEEDS_REFINEMENT);
    client.notify("workspace/didChangeConfiguration", json!({ "settings": { "another-server": {} } }));
    assert_eq!(client.diagnostics(&document), json!([]));
}

#[test]
fn hover_in_a_large_file_is_refined_after_a_pull() {
    let filler: String = (0..600).map(|n| format!("(define (filler{n} x) (cons x {n}))\n")).collect();
    let (mut client, document) = editing(&format!("{filler}{NEEDS_REFINEMENT}"));
    let early = client.hover(&document, "ready@3");
    assert!(early.contains("`boolean`") || early.contains("`#t`"), "{early}");
    client.diagnostics(&document);
    assert_eq!(client.hover(&document, "ready@3"), "`ready` is `#t`");
}

#[test]
fn typing_and_hover_go_on_while_an_endless_refinement_runs() {
    // A store for each state makes 2^60 of them.
    let flags: String = (0..60).map(|n| format!("(define flag{n} #f) (if (read) (set! flag{n} #t))\n")).collect();
    let uses: String = (0..60).map(|n| format!("(display flag{n})\n")).collect();
    let (mut client, mut document) = extension("");
    assert_eq!(settled_state(&mut client), "refined");
    client.configure(json!({ "machine": { "fuel": u64::MAX / 2 } }));
    assert_eq!(settled_state(&mut client), "refined");
    client.edit(&mut document, 0..0, &format!("(define word 'one)\n{flags}{uses}word"));
    let pull = client.ask("textDocument/diagnostic", document.params());
    assert!(client.hover(&document, "word@2").contains("'one"));
    client.replace(&mut document, "'one", "'two");
    assert!(client.hover(&document, "word@2").contains("'two"));
    assert!(client.backlog.iter().all(|message| message["id"] != pull && message["params"]["state"] != "refined"));
    client.configure(json!({ "engine": "solver" }));
    assert_eq!(client.answer(&pull).unwrap()["items"], json!([]));
}

#[test]
fn a_lambda_without_a_name_shows_its_formals_or_its_line() {
    let (mut client, document) = editing("(define (use f) (f))\n(use (lambda () 1))\n(use (lambda all all))");
    let hover = client.hover(&document, "f");
    assert!(hover.contains("`(lambda ())`") && hover.contains("`(lambda all)`"), "{hover}");
    assert_eq!(hints(&mut client, &document), [(18, "→ lambda:2 | lambda:3".to_owned())]);
}

#[test]
fn signature_help_works_in_dead_code_and_for_forms() {
    let one = |label: &str, active: &str| vec![(label.to_owned(), active.to_owned())];
    assert_eq!(signatures("(define (pad text width) text)\n(if #f (pad 1 $0))"), one("(pad text width)", "width"));
    assert_eq!(signatures("(if #f (cons 1 $0))")[0].1, "b");
    assert_eq!(signatures("(let ((x 1) $0) x)"), one("(let ((name value) ...) body ...)", "((name value) ...)"));
    assert_eq!(signatures("(let ((x $0)) x)"), one("(let ((name value) ...) body ...)", "((name value) ...)"));
    assert_eq!(signatures("(let next ((x 1)) $0)")[0].1, "body");
    assert_eq!(signatures("(do ((i 0)) $0)")[0].1, "(test result ...)");
    assert_eq!(signatures("(let ((x 1))\n  $0)"), [], "a body on its own lines is left alone");
    let rules = "(define-syntax m (syntax-rules () ((_ a) a) ((_ a (b c) d ...) a)))\n(m 1 $0)";
    assert_eq!(signatures(rules).iter().map(|it| it.0.as_str()).collect::<Vec<_>>(), ["(m a)", "(m a (b c) d ...)"]);
}

/// A program in which `f` may be `count` lambdas from each of these procedures.
fn many_lambdas(makers: &[&str], count: usize) -> String {
    let arms =
        |maker: &str| (0..count).map(|n| format!("(({n}) (lambda (x) (list '{maker} {n} x)))\n")).collect::<String>();
    let defined: String =
        makers.iter().map(|it| format!("(define ({it} n) (case n\n{} (else car)))\n", arms(it))).collect();
    let calls: String = makers.iter().map(|maker| format!("(use ({maker} (read)))\n")).collect();
    format!("(define (use f) (f (read)))\n{defined}{calls}")
}

#[test]
fn a_lambda_is_named_by_its_holder_and_body_and_many_are_grouped() {
    let (mut client, document) = editing(&many_lambdas(&["first"], 2));
    let hover = client.hover(&document, "f (read");
    assert!(hover.contains("- `(lambda (x))` in `first`: `(list 'first 1 x)`, [line 4]"), "{hover}");
    assert!(hover.contains("- procedure `(car pair)`"), "{hover}");
    let mut params = document.at_offset(document.text.find("f (read").unwrap());
    params["value"] = json!("(lambda (x)) in first: (list 'first 1 x)");
    let explained = client.request("schemeflow/explain", params.clone());
    assert_eq!((each(&explained, "label"), each(&explained, "about")), (vec!["(lambda (x))"], vec!["f"]));

    let (mut client, document) = editing(&many_lambdas(&["one", "other"], 8));
    let hover = client.hover(&document, "f (read");
    assert!(
        hover.contains("- 8 lambdas in `one`, from [line 3]") && hover.contains("- 8 lambdas in `other`"),
        "{hover}"
    );
    (params["textDocument"], params["value"]) = (json!({ "uri": document.uri }), json!("lambdas in other"));
    assert_eq!(items(&client.request("schemeflow/explain", params)).len(), 8);
    assert_eq!(client.request("textDocument/inlayHint", document.over(0..document.text.len())), json!([]));
}

#[test]
fn a_procedure_under_another_name_does_not_read_as_a_call() {
    let (mut client, document) =
        editing("(define (make) (define (dispatch m) m) dispatch)\n(define acc (make))\n(acc 1)");
    assert!(client.hover(&document, "acc@2").starts_with("`acc` is the procedure defined as `(dispatch m)`, "));
}

const RETURNS: &str = "\
(define (twice n) (* 2 n))
(define (idle) 'unused)
(define (stuck) (error \"no\"))
(define (relay n) (twice n))
(write (list (relay 1) (if #f (twice 2) 0)))
(when (read) (stuck))
";

#[test]
fn a_cursor_just_after_a_parenthesis_is_on_that_list() {
    let (mut client, document) = editing(RETURNS);
    let after = |text: &str| document.over(0..RETURNS.find(text).unwrap() + text.len())["range"]["end"].clone();
    let at = |text: &str| json!({ "textDocument": { "uri": document.uri }, "position": after(text) });
    assert_eq!(client.places("schemeflow/returns", at("(relay 1)")), ["(* 2 n)"]);
    assert_eq!(client.places("textDocument/definition", at("(relay 1)")), ["(* 2 n)"]);
    assert_eq!(client.places("schemeflow/returns", at("(relay n) (twice n)")), ["(* 2 n)"]);
    assert_eq!(client.places("schemeflow/returnsTo", at("(* 2 n)")), ["(relay 1)"]);
}

#[test]
fn an_empty_answer_about_returns_has_its_reason() {
    let (mut client, document) = editing(RETURNS);
    let mut reason = |method: &str, text: &str| {
        let mut params = document.at(text);
        params["method"] = json!(format!("schemeflow/{method}"));
        client.request("schemeflow/whyEmpty", params)
    };
    assert_eq!(reason("returns", "(relay 1)"), Value::Null);
    assert_eq!(reason("returns", "'unused"), "the cursor is not in a call");
    assert_eq!(reason("returns", "(twice 2)"), "this call never runs");
    assert_eq!(reason("returns", "(stuck))"), "this call never returns");
    assert_eq!(reason("returns", "(* 2"), "`*` is built in, so this call makes its value itself");
    assert_eq!(reason("returnsTo", "(* 2"), Value::Null);
    assert_eq!(reason("returnsTo", "'unused"), "nothing calls `idle` yet");
    assert_eq!(reason("returnsTo", "(error"), "this expression never gives a value");
    assert_eq!(reason("returnsTo", "(write"), "the cursor is not on an expression whose value a procedure returns");
}
