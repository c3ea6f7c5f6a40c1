//! For tests that need a process of their own.

use std::process::Command;

const MARK: &str = "RESINC_TEST_IS_RERUN";

/// In the test's own process, returns true. Otherwise starts that with `prepare`, and asserts that it passes.
pub fn is_rerun<Guard>(test: &str, prepare: impl FnOnce(&mut Command) -> Guard) -> bool {
    if std::env::var_os(MARK).is_some() {
        return true;
    }
    let mut child = Command::new(std::env::current_exe().unwrap());
    let _kept_while_it_runs = prepare(child.args([test, "--exact", "--include-ignored"]).env(MARK, "1"));
    let output = child.output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && report.contains("1 passed"), "{}: {report}", output.status);
    false
}
