//! The genres that ID3 stores as numbers, which mean nothing in other kinds of tag.

/// ID3v1's list. Later numbers were never agreed on.
const GENRES: &str = "Blues,Classic Rock,Country,Dance,Disco,Funk,Grunge,Hip-Hop,Jazz,Metal,New Age,Oldies,Other,Pop,\
    R&B,Rap,Reggae,Rock,Techno,Industrial,Alternative,Ska,Death Metal,Pranks,Soundtrack,Euro-Techno,Ambient,\
    Trip-Hop,Vocal,Jazz+Funk,Fusion,Trance,Classical,Instrumental,Acid,House,Game,Sound Clip,Gospel,Noise,\
    Alt. Rock,Bass,Soul,Punk,Space,Meditative,Instrumental Pop,Instrumental Rock,Ethnic,Gothic,Darkwave,\
    Techno-Industrial,Electronic,Pop-Folk,Eurodance,Dream,Southern Rock,Comedy,Cult,Gangsta Rap,Top 40,\
    Christian Rap,Pop/Funk,Jungle,Native American,Cabaret,New Wave,Psychedelic,Rave,Showtunes,Trailer,Lo-Fi,\
    Tribal,Acid Punk,Acid Jazz,Polka,Retro,Musical,Rock & Roll,Hard Rock";

pub(crate) fn numbered(number: u8) -> Option<&'static str> {
    GENRES.split(',').nth(number.into())
}

/// `17`, `(17)` and `(17)Rock` are all `Rock`. Any other text stays as it is.
pub(super) fn in_words(text: &str) -> &str {
    let (number, words) = text.strip_prefix('(').and_then(|rest| rest.split_once(')')).unwrap_or((text, ""));
    let name = number.parse().ok().and_then(numbered);
    name.filter(|name| words.is_empty() || words == *name).unwrap_or(text)
}

#[test]
fn numbers_become_words() {
    let texts = ["17", "(17)", "(79)Hard Rock", "(80)", "(4)Eurodisco", "Pop"];
    assert_eq!(texts.map(in_words), ["Rock", "Rock", "Hard Rock", "(80)", "(4)Eurodisco", "Pop"]);
}
