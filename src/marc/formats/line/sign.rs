//! What opens a subfield. danMARC2 has the asterisk, and other systems' text dumps have their own.

use crate::marc::direction;
use crate::marc::formats::delimited::split_code;
use crate::marc::structure::MAX_INDICATORS;

pub const SIGNS: [char; 5] = ['*', '$', '|', '‡', 'ǂ'];
/// Sierra and Connexion show these, and leave out a first subfield's code if it is `a`.
const DISPLAY_SIGNS: [char; 3] = ['|', '‡', 'ǂ'];

#[derive(Clone, Copy, PartialEq)]
pub enum Sign {
    /// The only one that comes with escapes.
    Asterisk,
    /// `$aTitle$cMore`
    Tight(char),
    /// `$a Title $c More`, as yaz-marcdump writes it.
    Padded(char),
}

impl Sign {
    /// The sign of a record that has these lines, its leader aside.
    pub fn of<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        let lines: Vec<_> = lines.map(direction::unmarked).collect();
        if lines.iter().any(|line| line.trim_start().get(6..8) == Some(" *")) {
            return Self::Asterisk;
        }
        let data = || lines.iter().filter(|line| !line.starts_with("00"));
        let after_indicators = || {
            let unescaped =
                data().filter(|line| !line.get(4..6).is_some_and(|it| it.contains('@')));
            let rests =
                unescaped.filter(|line| !line.starts_with(' ')).filter_map(|it| it.get(6..));
            rests.map(|rest| rest.strip_prefix(' ').unwrap_or(rest))
        };
        let dollar = Self::styled('$', after_indicators().filter_map(|it| it.strip_prefix('$')));
        let fields = || data().filter(|line| !line.starts_with(' '));
        let has_odd_indicators = fields().any(|line| has_early_asterisk(line))
            && fields().all(|line| has_early_asterisk(line) || !line.contains(DISPLAY_SIGNS));
        let may_be_shown =
            !has_odd_indicators && !after_indicators().any(|rest| rest.starts_with('*'));
        let shown = |sign| Self::styled(sign, data().filter_map(|it| Some(it.split_once(sign)?.1)));
        let shown = || DISPLAY_SIGNS.into_iter().filter(|_| may_be_shown).find_map(shown);
        dollar.or_else(shown).unwrap_or(Self::Asterisk)
    }

    /// Tight or padded, as most of these subfields are. `None` if there are none.
    fn styled<'a>(sign: char, subfields: impl Iterator<Item = &'a str>) -> Option<Self> {
        let values = subfields.map(|subfield| split_code(subfield).1);
        let (padded, tight): (Vec<_>, Vec<_>) =
            values.partition(|value| value.is_empty() || value.starts_with(' '));
        match (padded.len(), tight.len()) {
            (0, 0) => None,
            (padded, tight) if tight > padded => Some(Self::Tight(sign)),
            _ => Some(Self::Padded(sign)),
        }
    }

    pub fn character(self) -> char {
        match self {
            Self::Asterisk => '*',
            Self::Tight(sign) | Self::Padded(sign) => sign,
        }
    }

    /// Whether text before the first sign is subfield `a`.
    pub fn implies_a(self) -> bool {
        DISPLAY_SIGNS.contains(&self.character())
    }

    /// Where the next subfield begins. A `$` may also be a price's, as in `$c$62.17` or `$c $62.17`.
    pub fn find(self, text: &str, is_first: bool) -> Option<usize> {
        if self == Self::Asterisk {
            let mut escaped = false;
            return text.bytes().position(|byte| {
                let found = byte == b'*' && !escaped;
                escaped = byte == b'@' && !escaped;
                found
            });
        }
        let opens_subfield = |&(at, sign): &(usize, &str)| {
            let (code, after) = split_code(&text[at + sign.len()..]);
            match self {
                _ if is_first => true,
                Self::Padded(_) => text[..at].ends_with(' ') && after.starts_with(' '),
                _ if code.starts_with(|code: char| code.is_ascii_digit()) => at > 0,
                _ => code.starts_with(char::is_alphabetic),
            }
        };
        text.match_indices(self.character()).find(opens_subfield).map(|(at, _)| at)
    }
}

/// Whether an asterisk stands where a first subfield would after more than two indicators, or
/// escaped ones.
fn has_early_asterisk(line: &str) -> bool {
    line.find(" *").is_some_and(|at| at <= "245 ".len() + 2 * MAX_INDICATORS)
}
