//! Colours, fonts, and the style of egui's own widgets.

use std::sync::{Arc, LazyLock};

use egui::{
    Context, FallbackRequest, FontData, FontDefinitions, FontFamily, FontInsert, FontProvider, Stroke,
    TextStyle, Theme, Visuals, vec2,
};
use egui_system_font_provider::SystemFontProvider;

/// The height of every button, in points.
pub const CONTROL_HEIGHT: f32 = 26.0;

/// The palette.
pub mod color {
    use egui::Color32;

    /// Behind everything.
    pub const WINDOW: Color32 = Color32::from_rgb(0x12, 0x14, 0x18);
    /// Behind waveforms, plots and text fields.
    pub const SCREEN: Color32 = Color32::from_rgb(0x0a, 0x0c, 0x0f);
    /// A group of controls.
    pub const PANEL: Color32 = Color32::from_rgb(0x1c, 0x1f, 0x25);
    /// A control at rest.
    pub const RAISED: Color32 = Color32::from_rgb(0x2b, 0x2f, 0x38);
    /// A control under the pointer.
    pub const HOVERED: Color32 = Color32::from_rgb(0x39, 0x3e, 0x49);
    /// Borders.
    pub const LINE: Color32 = Color32::from_rgb(0x29, 0x2d, 0x35);
    /// Grid lines on a screen.
    pub const GRID: Color32 = Color32::from_rgb(0x1a, 0x1d, 0x23);
    /// Values and body text.
    pub const TEXT: Color32 = Color32::from_rgb(0xe9, 0xeb, 0xef);
    /// Labels.
    pub const MUTED: Color32 = Color32::from_rgb(0x98, 0x9f, 0xac);
    /// Axis figures, and signals shown only for comparison.
    pub const FAINT: Color32 = Color32::from_rgb(0x66, 0x6e, 0x7c);
    /// The main accent. Stands for time and speed, and for warnings.
    pub const AMBER: Color32 = Color32::from_rgb(0xff, 0xb0, 0x45);
    /// Stands for rates and spectra, and for success.
    pub const TEAL: Color32 = Color32::from_rgb(0x43, 0xd6, 0xc4);
    /// Stands for notes.
    pub const VIOLET: Color32 = Color32::from_rgb(0xac, 0x97, 0xff);
    /// Errors and clipping.
    pub const RED: Color32 = Color32::from_rgb(0xff, 0x64, 0x5c);
}

/// The two weights of Inter, with digits of equal width.
pub mod font {
    use egui::{FontFamily, FontId};

    pub(super) const STRONG: &str = "strong";

    /// Body text, `size` points high.
    pub fn regular(size: f32) -> FontId {
        FontId::proportional(size)
    }

    /// Headings and values, `size` points high.
    pub fn strong(size: f32) -> FontId {
        FontId::new(size, FontFamily::Name(STRONG.into()))
    }
}

/// Installs the fonts and the style. Fonts take effect from the next frame, so call this before the first.
pub fn apply(context: &Context) {
    context.set_fonts(fonts());
    context.add_font_provider(Arc::new(SystemFonts));
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, |style| {
        style.visuals = visuals();
        style.text_styles.extend([
            (TextStyle::Small, font::regular(11.0)),
            (TextStyle::Body, font::regular(13.0)),
            (TextStyle::Button, font::regular(13.0)),
            (TextStyle::Heading, font::strong(17.0)),
        ]);
        style.spacing.item_spacing = vec2(8.0, 8.0);
        style.spacing.button_padding = vec2(10.0, 4.0);
        style.spacing.interact_size.y = CONTROL_HEIGHT;
        style.spacing.tooltip_width = 300.0;
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.7;
    });
}

/// For names in other scripts. Listing the system's fonts is slow, so that waits until a letter is missing.
struct SystemFonts;

impl FontProvider for SystemFonts {
    fn font_for(&self, request: &FallbackRequest<'_>) -> Option<FontInsert> {
        static PROVIDER: LazyLock<SystemFontProvider> = LazyLock::new(SystemFontProvider::new);
        PROVIDER.font_for(request)
    }
}

fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    // egui's own fonts stay behind ours, for the scripts that ours leave out.
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    let faces: [(_, _, &[u8]); 2] = [
        ("Inter", FontFamily::Proportional, include_bytes!("../fonts/Inter-Regular.otf")),
        (
            "Inter SemiBold",
            FontFamily::Name(font::STRONG.into()),
            include_bytes!("../fonts/Inter-SemiBold.otf"),
        ),
    ];
    for (name, family, bytes) in faces {
        fonts.font_data.insert(name.into(), FontData::from_static(bytes).into());
        fonts.families.insert(family, [vec![name.into()], fallbacks.clone()].concat());
    }
    fonts
}

fn visuals() -> Visuals {
    let mut visuals = Visuals::dark();
    visuals.panel_fill = color::WINDOW;
    visuals.window_fill = color::PANEL;
    visuals.window_stroke = Stroke::new(1.0, color::HOVERED);
    visuals.extreme_bg_color = color::SCREEN;
    visuals.code_bg_color = color::SCREEN;
    visuals.faint_bg_color = color::GRID;
    visuals.weak_text_color = Some(color::MUTED);
    visuals.hyperlink_color = color::TEAL;
    visuals.warn_fg_color = color::AMBER;
    visuals.error_fg_color = color::RED;
    visuals.selection.bg_fill = color::PANEL.lerp_to_gamma(color::AMBER, 0.3);
    visuals.selection.stroke = Stroke::new(1.0, color::AMBER);
    visuals.menu_corner_radius = 8.into();
    visuals.disabled_alpha = 0.4;
    visuals.slider_trailing_fill = true;

    let widgets = &mut visuals.widgets;
    for (widget, fill) in [
        (&mut widgets.noninteractive, color::PANEL),
        (&mut widgets.inactive, color::RAISED),
        (&mut widgets.hovered, color::HOVERED),
        (&mut widgets.active, color::HOVERED),
        (&mut widgets.open, color::HOVERED),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        widget.bg_stroke = Stroke::NONE;
        widget.fg_stroke = Stroke::new(1.2, color::TEXT);
        widget.corner_radius = 6.into();
        widget.expansion = 0.0;
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, color::LINE);
    visuals
}
