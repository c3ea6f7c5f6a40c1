//! The exported interpolation table, compiled and run as its comment says.

use std::f64::consts::TAU;
use std::fs;

use resinc_designer::response::decibels;
use resinc_signal::tone::sine_amplitude;
use tempfile::tempdir;

use crate::run::{call, design, json, numbers, printed};

/// Lowers the rate of a tone of 0.05 cycles a frame, and prints the outputs from 30 on. The ratio reads between the entries.
const CONVERTER: &str = r#"
#include <math.h>
#include <stdio.h>
#include "sinc.h"
#include "sinc.h"
int main(void) {
    for (int output = 30; output < 230; output++) {
        double sum = 0;
        for (int input = 0; input < 400; input++) {
            double crossings = fabs(output / 0.73 - input) * 0.73;
            long position = lround(ldexp(crossings, SINC_INDEX_BITS + SINC_INTERPOLATION_BITS));
            long i = position >> SINC_INTERPOLATION_BITS, f = position - (i << SINC_INTERPOLATION_BITS);
            if (i >= SINC_ENTRIES_LENGTH) continue;
            double weight = SINC_ENTRIES[i] + ldexp(SINC_DIFFERENCES[i] * f, -SINC_INTERPOLATION_BITS);
            sum += sin(6.283185307179586 * 0.05 * input) * weight;
        }
        printf("%.17g\n", ldexp(sum * 0.73, -SINC_ENTRIES_FRACTION_BITS));
    }
}
"#;

const LISTER: &str = r#"
mod sinc;
use sinc::*;
fn main() {
    assert_eq!(TABLE_2X_ENTRIES_LENGTH, TABLE_2X_ZERO_CROSSINGS << TABLE_2X_INDEX_BITS);
    println!("{} {TABLE_2X_INTERPOLATION_BITS}", std::mem::size_of_val(&TABLE_2X_ENTRIES[0]));
    for integer in TABLE_2X_ENTRIES.map(|entry| entry as f64).iter().chain(&TABLE_2X_DIFFERENCES.map(f64::from)) {
        println!("{}", integer / 2_f64.powi(TABLE_2X_ENTRIES_FRACTION_BITS));
    }
}
"#;

fn parsed(text: &str) -> Vec<f64> {
    text.split_whitespace().map(|number| number.parse().unwrap()).collect()
}

#[test]
fn the_c_table_converts_a_tone() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("main.c"), CONVERTER).unwrap();
    design(&folder, "table --bits 16 -o sinc.h");
    assert_eq!(
        fs::read_to_string(folder.path().join("sinc.h")).unwrap(),
        design(&folder, "table --format c")
    );
    printed(call(folder.path(), "cc", "-std=c99 -Wall -Wextra -pedantic -Werror main.c -lm -o convert"));
    let outputs = parsed(&printed(call(folder.path(), folder.path().join("convert"), "")));
    let error = |(output, frame): (&f64, u32)| output - (TAU * 0.05 * f64::from(frame) / 0.73).sin();
    let error_db = decibels(sine_amplitude(&outputs.iter().zip(30..).map(error).collect::<Vec<_>>()));
    assert!(outputs.len() == 200 && error_db < -85.0, "{error_db}");
}

#[test]
fn the_rust_table_is_the_one_that_was_measured() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("main.rs"), LISTER).unwrap();
    for (bits, bytes) in [(15, 2.0), (16, 4.0), (32, 8.0)] {
        let line =
            format!("table --bits {bits} --index-bits 5 --fraction-bits 7 -o sinc.rs --name 2x*/ --json");
        let table = json(&folder, &line);
        printed(call(folder.path(), "rustc", "-Dwarnings main.rs -o list"));
        let listed = parsed(&printed(call(folder.path(), folder.path().join("list"), "")));
        let measured =
            [vec![bytes, 7.0], numbers(&table["entries"]), numbers(&table["differences"])].concat();
        assert_eq!(listed.len(), measured.len());
        assert!(listed.iter().zip(measured).all(|(listed, measured)| (listed - measured).abs() < 1e-15));
    }
}
