//! A thing in either arithmetic.

/// One of two forms of a thing, by the arithmetic of its quality.
pub(super) enum Precision<Single, Double> {
    Single(Single),
    Double(Double),
}

/// Evaluates the same expression for either [`Precision`].
macro_rules! either {
    ($value:expr, $form:pat => $body:expr) => {
        match $value {
            Precision::Single($form) => $body,
            Precision::Double($form) => $body,
        }
    };
}
pub(super) use either;
