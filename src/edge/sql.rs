use crate::failure::{Code, Failure, Result};
use crate::store::{Cell, Sql};
use worker::worker_sys::DurableObjectState;
use worker::{SqlStorage, SqlStorageValue, State};

pub struct Sqlite(SqlStorage);

impl Sqlite {
    pub fn of(state: DurableObjectState) -> Self {
        Self(State::from(state).storage().sql())
    }
}

impl Sql for Sqlite {
    fn each(
        &self,
        statement: &str,
        cells: Vec<Cell>,
        visit: &mut dyn FnMut(Vec<Cell>),
    ) -> Result<()> {
        let failed =
            |error: worker::Error| Failure::new(Code::Busy, format!("storage failed: {error}"));
        let bindings: Vec<SqlStorageValue> = cells.into_iter().map(to_storage).collect();
        for row in self.0.exec(statement, bindings).map_err(failed)?.raw() {
            visit(row.map_err(failed)?.into_iter().map(from_storage).collect());
        }
        Ok(())
    }
}

fn to_storage(cell: Cell) -> SqlStorageValue {
    match cell {
        Cell::Null => SqlStorageValue::Null,
        Cell::Integer(number) => number.into(),
        Cell::Text(text) => text.into(),
        Cell::Bytes(bytes) => bytes.into(),
    }
}

fn from_storage(value: SqlStorageValue) -> Cell {
    match value {
        SqlStorageValue::Null => Cell::Null,
        SqlStorageValue::Boolean(flag) => Cell::Integer(flag.into()),
        SqlStorageValue::Integer(number) => Cell::Integer(number),
        SqlStorageValue::Float(number) => Cell::Integer(number as i64),
        SqlStorageValue::String(text) => Cell::Text(text),
        SqlStorageValue::Blob(bytes) => Cell::Bytes(bytes),
    }
}
