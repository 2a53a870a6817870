//! `sightline inspect`: how a table is read.

use std::io::Write;

use anyhow::Result;
use serde_json::{Map, Value, json};
use sightline_shared::figures;
use sightline_shared::table::{Column, Kind};

use super::inputs::TableArguments;
use super::{grid, json_line, printable};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    table: TableArguments,
    /// Print JSON
    #[arg(long, help_heading = None)]
    json: bool,
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    let reading = arguments.table.reading()?;
    let table = &reading.table;
    if arguments.json {
        let columns: Vec<Value> = table.columns().iter().map(describe).collect();
        let label = table.label_column().map(|label| &table.column(label).name);
        return json_line(
            out,
            &json!({ "rows": table.rows(), "notes": reading.notes, "label": label, "columns": columns }),
        );
    }

    let preview = reading.preview();
    let size = [
        figures::counted(preview.rows, "row"),
        figures::counted(preview.columns.len(), "column"),
    ];
    writeln!(out, "{}: {}", preview.format, size.join(", "))?;
    if let (Some(sheet), true) = (&preview.sheet, preview.sheets.len() > 1) {
        writeln!(
            out,
            "{}",
            printable(&format!(
                "Sheet {sheet}, of {}",
                figures::listed(&preview.sheets, "and")
            ))
        )?;
    }
    let rows = preview.columns.into_iter().map(|column| {
        vec![
            column.name,
            column.kind.name().to_owned(),
            figures::count(column.missing),
            column.summary,
        ]
    });
    writeln!(
        out,
        "\n{}",
        grid(&["Column", "Kind", "Missing", "Values"], rows)
    )?;
    if !preview.notes.is_empty() {
        writeln!(
            out,
            "\nNotes (`sightline inspect --help` lists the overrides)"
        )?;
    }
    preview
        .notes
        .iter()
        .try_for_each(|note| Ok(writeln!(out, "- {}", printable(note))?))
}

fn describe(column: &Column) -> Value {
    let mut described =
        json!({ "name": column.name, "kind": column.kind(), "missing": column.missing() });
    if column.kind().is_continuous() {
        let value = |value: f64| {
            if column.kind() == Kind::Date {
                json!(figures::iso(value))
            } else {
                json!(value)
            }
        };
        described["min"] = json!(column.extent().map(|(min, _)| value(min)));
        described["max"] = json!(column.extent().map(|(_, max)| value(max)));
    }
    if let Some(categories) = column.categories() {
        let counted = categories
            .labels
            .iter()
            .cloned()
            .zip(categories.counts().into_iter().map(Value::from));
        described["categories"] = counted.collect::<Map<_, _>>().into();
    }
    if let Some(unit) = &column.unit {
        described["unit"] = json!(unit);
    }
    described
}
