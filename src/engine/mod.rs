mod oracle;
pub use oracle::{Dependence, Oracle, OracleError, Question};
