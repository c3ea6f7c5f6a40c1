//! Draws the pictures of `docs/quality.md` from the engine's output, into `docs/images/`.

use std::path::Path;

use resinc_designer::quality_plots;
use resinc_engine::Quality;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("docs").join("images");
    std::fs::create_dir_all(&folder)?;
    for &quality in Quality::ALL {
        for (name, svg) in quality_plots(quality)? {
            let path = folder.join(format!("{quality}-{name}.svg"));
            resinc_designer::write_whole(&[(&path, svg)])?;
            println!("{}", path.display());
        }
    }
    Ok(())
}
