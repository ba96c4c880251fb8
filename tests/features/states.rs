//! The abstract state graph, on the command line and over LSP.

use serde_json::{Value, json};

use crate::support::{Folder, each, editing, items};

const TWO_CALLS: &str = "(import (scheme base))
(define (inc n) (+ n 1))
(define (dec n) (- n 1))
(define (same x) x)
(list (same inc) (same dec))";

fn graph(text: &str, flags: &str) -> Value {
    let output = Folder::with(&[("a.scm", text)]).run(&format!("graph --states --format json {flags} a.scm"));
    assert_eq!((output.code, output.stderr.as_str()), (Some(0), ""));
    let graph = output.json();
    let count = items(&graph["states"]).len() as u64;
    assert!(
        items(&graph["edges"]).iter().all(|it| it["from"].as_u64() < Some(count) && it["to"].as_u64() < Some(count))
    );
    for (id, state) in items(&graph["states"]).iter().enumerate() {
        let mut addresses = each(&state["store"], "address");
        assert!(each(&state["environment"], "address").iter().all(|it| addresses.contains(it)), "{state}");
        addresses.sort_unstable();
        assert!(state["id"] == id && addresses.windows(2).all(|pair| pair[0] != pair[1]), "{state}");
    }
    graph
}

fn states<'g>(graph: &'g Value, control: &str) -> Vec<&'g Value> {
    items(&graph["states"]).iter().filter(|state| state["control"].as_str().unwrap().starts_with(control)).collect()
}

#[test]
fn a_state_has_its_parts_and_what_was_collected() {
    let graph = graph(TWO_CALLS, "");
    let [_, second] = states(&graph, "enter same")[..] else { panic!("{graph}") };
    assert_eq!(second["environment"], json!([{ "name": "x", "address": "x@4:15" }]));
    assert_eq!(second["store"], json!([{ "address": "x@4:15", "values": ["(dec n)"], "many": false }]));
    assert_eq!(second["continuation"], json!(["(same dec) at 5:18", "halt"]));
    assert_eq!((&second["location"]["line"], &second["location"]["column"]), (&json!(4), &json!(18)));
    assert_eq!(states(&graph, "return (inc n)")[0]["collected"], json!(["x@4:15"]));
    assert_eq!(each(&graph["edges"], "rule"), ["form", "call", "return", "call", "return", "finish"]);
    assert_eq!((&graph["outcome"], &graph["omitted"]), (&json!("finished"), &json!(0)));
}

#[test]
fn settings_merge_two_calls_and_part_them() {
    let kept = graph(TWO_CALLS, "--no-gc");
    let merged = json!([{ "address": "x@4:15", "values": ["(inc n)", "(dec n)"], "many": true }]);
    assert_eq!(states(&kept, "enter same")[1]["store"], merged);
    assert!(items(&kept["states"]).iter().all(|state| items(&state["collected"]).is_empty()));

    let coarse = graph(TWO_CALLS, "--store global --stack finite");
    let [only] = states(&coarse, "enter same")[..] else { panic!("{coarse}") };
    assert_eq!(only["continuation"], json!(["(same inc) at 5:7 or (same dec) at 5:18", "halt"]));

    let parted = graph(TWO_CALLS, "--store global --stack finite --k 1");
    let [_, second] = states(&parted, "enter same")[..] else { panic!("{parted}") };
    assert_eq!(second["time"], json!(["(same dec) at 5:18"]));
    assert_eq!(second["environment"][0]["address"], "x@4:15[5:18]");
}

#[test]
fn a_path_ends_at_a_call_that_cannot_return() {
    let graph = graph("(define (first p) (car p))\n(first (cons 1 2))\n(first 'none)", "");
    let [stop] = states(&graph, "stop at (car p)")[..] else { panic!("{graph}") };
    assert_eq!(stop["operands"][1], json!(["'none"]));
    assert!(each(&states(&graph, "enter first")[0]["store"], "address").contains(&"pair@2:8.cdr"));
    assert!(states(&graph, "finish").is_empty());
}

#[test]
fn the_machine_finishes_a_program_with_a_handler() {
    let graph = graph("(guard (e (#t 'caught)) (vector-ref (vector 1) (read)))", "");
    assert_eq!(graph["outcome"], "finished");
    assert!(states(&graph, "finish").iter().any(|state| state["operands"] == json!([["'caught"]])), "{graph}");
}

#[test]
fn an_unfinished_or_large_graph_is_given_in_part() {
    let whole = items(&graph(TWO_CALLS, "")["states"]).len();
    let starved = graph(TWO_CALLS, "--fuel 40");
    assert_eq!(starved["outcome"], "outOfFuel");
    assert!((1..whole).contains(&items(&starved["states"]).len()), "{starved}");

    let cut = graph(TWO_CALLS, "--max-states 3");
    assert_eq!((items(&cut["states"]).len(), &cut["omitted"]), (3, &json!(whole - 3)));
    let drawn = Folder::with(&[("a.scm", TWO_CALLS)]).run("graph --states --max-states 3 a.scm");
    assert!(drawn.stderr.contains(&format!("the first 3 of {whole} states")) && !drawn.stdout.contains("s3"));

    let unseen = graph("(define (f) 1)\n(if (read) (missing) (f))", "");
    assert_eq!(unseen["outcome"], "unknownCode");
    assert_eq!([states(&unseen, "unknown code: (missing)").len(), states(&unseen, "enter f").len()], [1, 1]);
}

#[test]
fn any_text_has_a_graph() {
    assert!(items(&graph("", "")["states"]).is_empty());
    for text in ["(define (f", ")", "(let loop () (loop))", "((call/cc call/cc) (call/cc call/cc))", "(map car '(1))"] {
        for flags in ["", "--store global --stack finite", "--k 2 --no-gc --fuel 100000"] {
            graph(text, flags);
        }
    }
    assert_eq!(Folder::with(&[("a.scm", "")]).run("graph --format json a.scm").code, Some(2));
}

#[test]
fn the_request_gives_the_same_for_the_buffer_and_its_settings() {
    let (mut client, mut document) = editing("");
    client.edit(&mut document, 0..0, TWO_CALLS);
    client.configure(json!({ "machine": { "stack": "finite", "k": 2 } }));
    let mut params = document.params();
    params["machine"] = json!({ "k": 1, "store": "global" });
    let mut asked = client.request("schemeflow/states", params.clone());
    assert_eq!(document.slice(&states(&asked, "(list")[0]["location"]["range"]), "(list (same inc) (same dec))");
    let mut printed = graph(TWO_CALLS, "--k 1 --store global --stack finite");
    for graph in [&mut asked, &mut printed] {
        graph["states"].as_array_mut().unwrap().iter_mut().for_each(|state| state["location"] = Value::Null);
    }
    assert_eq!(asked, printed);
    params["machine"] = json!({ "k": -1 });
    assert_eq!(client.try_request("schemeflow/states", params), Err(-32602));
}

#[test]
fn a_cancelled_request_frees_its_worker() {
    let calls: String = (0..40).map(|n| format!("(define v{n} (if (read) 'a 'b))")).collect();
    let (mut client, document) = editing(&calls);
    let mut endless = document.params();
    endless["machine"] = json!({ "fuel": u64::MAX });
    // More than there are workers.
    for _ in 0..4 {
        let id = client.ask("schemeflow/states", endless.clone());
        client.hover(&document, "v1");
        client.notify("$/cancelRequest", json!({ "id": id }));
        assert_eq!(client.answer(&id), Err(-32800));
    }
    endless["machine"]["fuel"] = 1_000.into();
    assert_eq!(client.request("schemeflow/states", endless)["outcome"], "outOfFuel");
}
