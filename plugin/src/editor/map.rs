//! Tells tests where each control is, by the name that a screen reader would give it.

use std::fs;
use std::path::PathBuf;

use egui::{Context, FullOutput};
use serde_json::{Map, json};

/// If `RESINC_EDITOR_MAP` names a file, rewrites it after every picture.
pub fn publish(context: &Context) {
    if let Some(path) = std::env::var_os("RESINC_EDITOR_MAP") {
        context.enable_accesskit();
        context.add_plugin(Publisher(path.into()));
    }
}

struct Publisher(PathBuf);

impl egui::Plugin for Publisher {
    fn debug_name(&self) -> &'static str {
        "map"
    }

    fn output_hook(&mut self, context: &Context, output: &mut FullOutput) {
        let scale = f64::from(output.pixels_per_point);
        let nodes = output.platform_output.accesskit_update.iter().flat_map(|tree| &tree.nodes);
        let controls: Map<_, _> = nodes
            .filter_map(|(_, node)| {
                let (name, area) = (node.label()?, node.bounds()?);
                Some((
                    name.trim().into(),
                    json!([area.x0, area.y0, area.x1, area.y1].map(|edge| edge * scale)),
                ))
            })
            .collect();
        let map = json!({ "picture": context.cumulative_frame_nr(), "controls": controls });
        let draft = self.0.with_extension("draft");
        fs::write(&draft, map.to_string()).and_then(|()| fs::rename(draft, &self.0)).ok();
    }
}
