//! A Durable Object's SQLite, as the engine sees it.

use crate::failure::{Code, Failure, Result};

#[derive(Clone, Debug)]
pub enum Cell {
    Null,
    Integer(i64),
    Text(String),
    Bytes(Vec<u8>),
}

impl Cell {
    pub fn integer(&self) -> i64 {
        if let Self::Integer(number) = self { *number } else { 0 }
    }

    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    pub fn bytes(&self) -> &[u8] {
        if let Self::Bytes(bytes) = self { bytes } else { &[] }
    }
}

impl From<i64> for Cell {
    fn from(number: i64) -> Self {
        Self::Integer(number)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<&[u8]> for Cell {
    fn from(bytes: &[u8]) -> Self {
        Self::Bytes(bytes.into())
    }
}

macro_rules! row {
    ($($cell:expr),*) => { vec![$($crate::store::Cell::from($cell)),*] };
}
pub(crate) use row;

pub trait Sql {
    /// Runs a statement, handing over its rows one at a time.
    fn each(
        &self,
        statement: &str,
        cells: Vec<Cell>,
        visit: &mut dyn FnMut(Vec<Cell>),
    ) -> Result<()>;

    fn run(&self, statement: &str, cells: Vec<Cell>) -> Result<Vec<Vec<Cell>>> {
        let mut rows = Vec::new();
        self.each(statement, cells, &mut |row| rows.push(row))?;
        Ok(rows)
    }
}

/// Brings storage up to date. `migrations[n]` takes format `n` to `n + 1`, and format 0 is empty.
/// A released migration never changes: a new format adds one.
pub fn ensure_format(sql: &dyn Sql, migrations: &[&str]) -> Result<()> {
    ensure_format_in(sql, "format", migrations)
}

/// The same for tables with a format of their own, which `table` records.
pub fn ensure_format_in(sql: &dyn Sql, table: &str, migrations: &[&str]) -> Result<()> {
    sql.run(&format!("CREATE TABLE IF NOT EXISTS {table} (version INTEGER NOT NULL)"), row![])?;
    let stored = sql.run(&format!("SELECT max(version) FROM {table}"), row![])?;
    let version = stored.first().map_or(0, |row| row[0].integer());
    let Some(pending) = migrations.get(version as usize..) else {
        let message =
            format!("storage has format {version}, from a newer release; deploy that one");
        return Err(Failure::new(Code::Busy, message));
    };
    for (step, migration) in (version + 1..).zip(pending) {
        sql.run(migration, row![])?;
        sql.run(&format!("INSERT INTO {table} VALUES (?)"), row![step])?;
    }
    Ok(())
}
