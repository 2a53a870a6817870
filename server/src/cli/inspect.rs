//! `sightline inspect`: how a table is read.

use std::io::Write;

use anyhow::Result;
use serde_json::{Map, Value, json};
use sightline_shared::figures;
use sightline_shared::table::{Column, DAY_SECONDS, Kind, extent};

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
    let described = table.columns().iter().filter_map(|column| {
        let description = column.details.description.as_ref()?;
        Some(format!("{}: {description}", column.name))
    });
    for (at, line) in described.enumerate() {
        if at == 0 {
            writeln!(out, "\nDescriptions")?;
        }
        writeln!(out, "- {}", printable(&line))?;
    }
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
        // Times of day are given as on the clock, also where they run past midnight.
        let on_clock = |&value: &f64| {
            if column.details.is_time_of_day {
                value % DAY_SECONDS
            } else {
                value
            }
        };
        let extent = extent(column.numbers().unwrap_or_default().iter().map(on_clock));
        described["min"] = json!(extent.map(|(min, _)| value(min)));
        described["max"] = json!(extent.map(|(_, max)| value(max)));
    }
    if matches!(column.kind(), Kind::Category | Kind::Choices) {
        let counts = column.label_counts().into_iter().map(Value::from);
        let counted = column.labels().iter().cloned().zip(counts);
        described["categories"] = counted.collect::<Map<_, _>>().into();
        described["order"] = json!(column.labels());
        described["ordered"] = json!(column.details.is_ordered);
    }
    if column.kind() == Kind::Duration {
        described["time_of_day"] = json!(column.details.is_time_of_day);
    }
    if let Some(description) = &column.details.description {
        described["description"] = json!(description);
    }
    if !column.details.links.is_empty() {
        described["links"] = json!(column.details.links.len());
    }
    if let Some(unit) = &column.unit {
        described["unit"] = json!(unit);
    }
    described
}
