//! Markdown tables of numbers, printed a row at a time.

pub struct Table {
    columns: Vec<Vec<f64>>,
}

impl Table {
    /// The first heading is that of the rows' names.
    pub fn new(title: &str, headings: &[&str]) -> Table {
        println!("\n### {title}\n\n| {} |", headings.join(" | "));
        println!("| --- |{}", " ---: |".repeat(headings.len() - 1));
        Table { columns: vec![vec![]; headings.len() - 1] }
    }

    pub fn row(&mut self, name: &str, numbers: &[f64]) {
        self.columns.iter_mut().zip(numbers).for_each(|(column, &number)| column.push(number));
        print_row(name, numbers.iter().copied());
    }

    /// Ends the table with the geometric mean and the greatest of each column.
    pub fn summarise(self) {
        let mean = |column: &Vec<f64>| {
            (column.iter().map(|number| number.ln()).sum::<f64>() / column.len() as f64).exp()
        };
        print_row("**geometric mean**", self.columns.iter().map(mean));
        print_row(
            "**greatest**",
            self.columns.iter().map(|column| column.iter().copied().fold(0.0, f64::max)),
        );
    }
}

fn print_row(name: &str, numbers: impl Iterator<Item = f64>) {
    let cell = |number: f64| match number {
        100.0.. => format!("{number:.0}"),
        10.0.. => format!("{number:.1}"),
        _ => format!("{number:.2}"),
    };
    println!("| {name} | {} |", numbers.map(cell).collect::<Vec<_>>().join(" | "));
}
