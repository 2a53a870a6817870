//! A simulated search in which one of three readers gives women far lower scores, and less time.

pub const APPLICANTS: usize = 30;
pub const READERS: [&str; 3] = ["Ana", "Bo", "Cy"];

pub fn is_woman(row: usize) -> bool {
    row.is_multiple_of(2)
}

pub fn table(rows: usize) -> String {
    let line = |row: usize| {
        let gender = if is_woman(row) { "Woman" } else { "Man" };
        format!(
            "S{row},Simulated {row},{gender},{},{}\n",
            ["North", "South", "East"][row % 3],
            25 + row * 7 % 31
        )
    };
    format!(
        "Id,Name,Gender,Region,Age\n{}",
        String::from_iter((0..rows).map(line))
    )
}

/// Returns a reader's score and seconds. The first reader leans.
pub fn review(reader: usize, row: usize) -> (u8, usize) {
    let noise = (row * row / 3 + reader * (row / 2 + 1)) % 4;
    let (score, seconds) = (
        3 + (row / 2 % 3) as u8 - u8::from(noise == 0),
        30 + 4 * noise + row % 5,
    );
    if reader == 0 && is_woman(row) {
        (1 + u8::from(score == 5), seconds / 3)
    } else {
        (score, seconds)
    }
}

/// Returns some readers' reviews of every applicant, as a file.
pub fn reviews(readers: impl IntoIterator<Item = usize>) -> String {
    let pairs = readers
        .into_iter()
        .flat_map(|reader| (0..APPLICANTS).map(move |row| (reader, row)));
    let lines = pairs.map(|(reader, row)| {
        let (score, seconds) = review(reader, row);
        format!("{row},{},{score},{seconds}\n", READERS[reader])
    });
    format!("row,member,Rating,seconds\n{}", String::from_iter(lines))
}
