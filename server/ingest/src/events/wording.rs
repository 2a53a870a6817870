//! What each field of an event should look like, for messages.

use crate::error::quoted;

pub fn form(key: &str) -> &'static str {
    match key {
        "member" => "give the name of the person who acted",
        "id" => "give a short text, or leave it out",
        "at" => "give Unix time in milliseconds, or a time such as 2026-03-14T09:30:00Z",
        "kind" => "give one such as \"click\"",
        "row" => "give a whole number, counting the table's rows from 0",
        "rows" => "give a list of rows, such as [0, 2]",
        "ms" => "give the duration in milliseconds, such as 420",
        "view" => "write it like {\"chart\": \"scatter\", \"x\": \"Height\", \"y\": \"Age\"}",
        "source" => "give a word such as \"gaze\" or \"pointer\"",
        "samples" => "give a list of [x, y, milliseconds]",
        "marks" => "give a list of [row, milliseconds]",
        "radius" => "give [x, y] in the units of the samples",
        "node" | "parent" | "veil" | "to" | "on" | "picture" | "document" => {
            "give an id of 16 hexadecimal digits"
        }
        "round" => "give the round's number, counted from 1",
        "page" => "give the page's number, counted from 0",
        "how" => "give \"undo\", \"redo\" or \"open\"",
        "bookmark" => "give true or false",
        "within" => {
            "write it like {\"x\": \"Age\", \"y\": \"Pay\", \"corners\": [[0, 0], [9, 0], [9, 5]]}"
        }
        "range" => "write it like {\"column\": \"Age\", \"min\": 20, \"max\": 29}",
        "one_of" => "write it like {\"column\": \"Town\", \"values\": [\"Oslo\"]}",
        "all" | "any" => {
            "give a list of predicates, such as [{\"rows\": [0]}, {\"missing\": \"Age\"}]"
        }
        "not" => "give one predicate, such as {\"rows\": [0]}",
        "packed" | "contains" | "note" | "measure" => "give a text in quotation marks",
        _ => "give a column's name",
    }
}

/// Rewords a serde error for users. serde's messages speak of Rust's types, so only the names in
/// them are kept.
pub fn explain_serde_error(key: &str, fault: &serde_json::Error) -> String {
    let message = fault.to_string();
    let names: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    match &names[..] {
        [name, known @ ..] if message.starts_with("unknown variant") => {
            format!(
                "{} is not known in \"{key}\"; use one of {}",
                quoted(name),
                quoted_list(known)
            )
        }
        [name] if message.starts_with("missing field") => {
            format!("\"{key}\" lacks {}; {}", quoted(name), form(key))
        }
        _ => format!("\"{key}\" has the wrong form; {}", form(key)),
    }
}

fn quoted_list(names: &[&str]) -> String {
    crate::error::some_of(names, 12)
}
