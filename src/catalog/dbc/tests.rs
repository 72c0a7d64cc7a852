//! The rules that need no store, each alone. A record is written as its fields, parted by `|`.

use jiff::civil::date;

use super::owners::{self, Access};
use super::shelving::{self, Shelving};
use super::{Breach, Sender, additions, catalogue_codes, classification, trimming, week_codes};
use crate::catalog::rights::Right;
use crate::catalog::{LibraryPolicy, Policy};
use crate::marc::{Field, Record, Subfield};
use crate::schema::Entitlement;

const US: &str = "710100";

fn record(text: &str) -> Record {
    let field = |line: &str| {
        let subfield = |part: &str| {
            let (code, value) = part.split_at(part.ceil_char_boundary(1));
            Subfield::new(code, value)
        };
        Field::data(&line[..3], "00", line.split('*').skip(1).map(subfield).collect())
    };
    let fields = text.split('|').filter(|line| !line.is_empty()).map(field).collect();
    Record { fields, ..Record::default() }
}

/// `US` has these rights. 761500 shares its records, 700400 does not, and 700300 is of the set sbci.
fn policy(rights: &[Right]) -> Policy {
    let library = |(number, set, rights): (&str, &str, &[Right])| {
        let rights = rights.iter().map(|right| right.name().into()).collect();
        let entitlement = Some(Entitlement { template_set: set.into(), rights });
        (number.to_owned(), LibraryPolicy { entitlement, ..LibraryPolicy::default() })
    };
    let libraries: [(_, _, &[Right]); 4] = [
        (US, "fbs", rights),
        ("761500", "fbs", &[Right::TakeOver]),
        ("700400", "fbs", &[]),
        ("700300", "sbci", &[Right::TakeOver]),
    ];
    Policy { libraries: libraries.map(library).into(), ..Policy::default() }
}

fn sender(policy: &Policy) -> Sender<'_> {
    Sender { library: US, is_root: false, policy }
}

fn code(breach: Breach) -> &'static str {
    breach.code
}

#[test]
fn a_week_is_past_after_the_friday_before_it() {
    let is_out = |codes: &str, day| week_codes::is_out(&record(codes), date(2015, 3, day));
    assert!(!is_out("032*aDBF201511", 6) && is_out("032*aDBF201511", 7));
    assert!(is_out("032*xSFD197075", 1) && is_out("032*xBØK200100", 1));
    for never in ["032*aDBF999999", "032*xOVE200101", "032*aDBF", "032*xDAT999998", "032*aæøåæøå"]
    {
        assert!(!is_out(never, 31), "{never}");
    }
    let in_production = |codes| week_codes::is_in_production(&record(codes), date(2015, 3, 1));
    assert!(in_production("032*xACC201401*aDBF201511"));
    assert!(!in_production("032*aDBF201511*xBKM201401") && !in_production("032*xACC201511"));
}

#[test]
fn the_first_row_that_fits_decides_who_writes_a_common_record() {
    use Right::*;
    let by = |right| Ok(Access::Whole(Some(right)));
    let cases: [(&[Right], _, _, _); 19] = [
        (&[CreateCommonRecord], None, Some(US), Ok(Access::Whole(None))),
        (&[CreateCommonRecord], None, None, Err("create-common")),
        (&[CreateCommonRecord], None, Some("761500"), Err("create-for-other")),
        (&[], None, Some(US), Err("create-common")),
        (&[DbcRecords], Some("DBC"), Some("DBC"), by(DbcRecords)),
        (&[DbcRecords], Some("DBC"), Some(US), Err("take-from-dbc")),
        (&[CommonNotes], Some("DBC"), Some("DBC"), Err("not-published")),
        (&[RetRecords], Some("RET"), Some(US), by(RetRecords)),
        (&[RetRecords], Some("RET"), None, Err("ret")),
        (&[TakeOver], Some("RET"), Some(US), Err("ret")),
        (&[TakeOver], Some("700300"), Some(US), Err("sbci-record")),
        (&[TakeOver], Some("761500"), Some(US), by(TakeOver)),
        (&[TakeOver], Some("761500"), Some("761500"), Err("give-away")),
        (&[], Some("761500"), Some(US), Err("take-over")),
        (&[TakeOver], Some("700400"), Some(US), Err("not-owner")),
        (&[TakeOver], Some("799999"), Some(US), Err("not-owner")),
        (&[], Some(US), Some(US), Ok(Access::Whole(None))),
        (&[], Some(US), None, Err("give-away")),
        (&[TakeOver], Some(US), Some("761500"), Err("give-away")),
    ];
    for (rights, stored, sent, wanted) in cases {
        let (policy, old) = (policy(rights), stored.map(|owner| record(&format!("996*a{owner}"))));
        let access = owners::access(sender(&policy), old.as_ref(), sent, false).map_err(code);
        assert_eq!(access, wanted, "{rights:?} {stored:?} {sent:?}");
    }
}

#[test]
fn former_owners_stay_in_996() {
    for (stored, sent, wanted) in [
        ("996*a710100*o723000", "996*a710100*o761500", "996*a710100*o723000"),
        ("996*a710100*o723000", "", "996*a710100*o723000"),
        ("996*a710100*m700300", "996*aDBC*o1", "996*aDBC*o710100"),
        ("996*a710100*o723000*m700300", "996*a761500", "996*a761500*o723000*m700300*m710100"),
        ("996*a710100*o723000*m710100", "996*a761500", "996*a761500*o723000*m710100"),
        ("996*a710100*o723000", "996*aRET", "996*aRET"),
        ("996*aRET*o723000", "996*a710100", "996*a710100"),
    ] {
        let mut sent = record(sent);
        owners::carry_over(&record(stored), &mut sent);
        assert_eq!(sent, record(wanted), "{stored}");
    }
}

#[test]
fn only_open_fields_reach_a_published_record() {
    use Right::*;
    let thesis = "008*dm|652*mUden Klassemærke";
    let cases: [(&[Right], _, _, _); 15] = [
        (&[TakeOver], "245*aT", "245*aT", Err("no-right-to-add")),
        (&[CommonNotes], "245*aT", "245*aT|504*aN|512*aX", Ok("245*aT|504*&710100*aN")),
        (&[CommonNotes], "504*&761500*aN", "504*aN", Ok("504*&761500*aN")),
        (&[CommonNotes], "504*&761500*aN", "", Ok("")),
        (&[CommonNotes], "504*&1*aN", "", Err("dbc-note")),
        (&[CommonNotes], "504*aN", "504*aN|530*aM", Ok("504*aN|530*&710100*aM")),
        (&[CommonNotes], "245*aT|300*a1", "245*aU|300*a1", Err("dbc-field")),
        (&[CommonNotes], "631*aS", "", Err("dbc-field")),
        (&[CommonNotes], "100*6id|945*aA*z440|990*o1", "945*aA", Ok("100*6id|945*aA*z440|990*o1")),
        (&[CommonSubjects], "600*aP", "600*aP|666*fS", Err("dbc-subjects")),
        (&[CommonSubjects], "631*&1*aS", "631*aS|631*aT", Ok("631*&1*aS|631*&710100*aT")),
        (&[ClassifyTheses], thesis, "008*dm|652*m61", Ok("008*dm|652*&710100*m61")),
        (&[ClassifyTheses], thesis, "008*dm", Err("652")),
        (&[ClassifyTheses], "652*mUden klassemærke", "652*m61", Err("652")),
        (&[CommonNotes], thesis, "008*dm|652*m61", Err("652-no-right")),
    ];
    for (rights, stored, sent, wanted) in cases {
        let added = additions::add(sender(&policy(rights)), &record(stored), &record(sent), &[]);
        assert_eq!(added.map(|it| it.0).map_err(code), wanted.map(record), "{stored} → {sent}");
    }
}

#[test]
fn each_note_or_subject_without_the_right_is_an_error() {
    let policy = policy(&[Right::RegionalObligations]);
    let errors = |stored, sent| {
        let breach = additions::add(sender(&policy), &record(stored), &record(sent), &[]);
        breach.err().map_or(0, |breach| breach.messages.len())
    };
    assert_eq!(errors("504*aA", "504*aB|666*fS|666*fT"), 3);
    assert_eq!(errors("666*fS|666*fT", "666*fU"), 3);
    assert_eq!(errors("504*&1*aA", "504*aA"), 1);
    assert_eq!(errors("504*aA|504*aB", "504*aB|504*aA"), 0);
}

#[test]
fn only_an_ove_code_in_032_is_a_librarys() {
    let (dbcs, ours) = ("032*aDBF200746*&7*xOVE200101|996*aDBC", "032*xOVE200101|996*a710100");
    for (is_regional, stored, sent, wanted) in [
        (false, Some(dbcs), "", Ok("032*aDBF200746*&7*xOVE200101")),
        (true, Some(dbcs), "032*xOVE200101*&7*aDBF200746", Ok("032*aDBF200746*&7*xOVE200101")),
        (true, Some(dbcs), "032*aDBF200746*&7", Ok("032*aDBF200746")),
        (true, Some(dbcs), "032*xOVE200101", Err("032")),
        (true, Some("032*&7*xOVE200101|996*aDBC"), "", Ok("")),
        (true, Some(ours), "032*xOVE200202", Ok("032*xOVE200202")),
        (false, Some(ours), "", Err("ove")),
        (false, Some(ours), "032*xOVE200101*xBKM200101", Err("032")),
        (true, None, "032*xOVE200101*xOVE200202", Ok("032*&710100*xOVE200101")),
        (true, None, "032*aDBF200746", Err("032")),
    ] {
        let policy = policy(&Vec::from_iter(is_regional.then_some(Right::RegionalObligations)));
        let old = stored.map(record);
        let settled = catalogue_codes::settle(sender(&policy), old.as_ref(), &record(sent));
        assert_eq!(settled.map_err(code), wanted.map(|it| record(it).fields), "{stored:?} {sent}");
    }
}

#[test]
fn a_classification_changes_only_by_what_files() {
    for (old, new, wanted) in [
        ("008*tm", "008*ts", ""),
        ("008*tp", "008*ts", "008 *t"),
        ("009*aa*gxx*as*gxc", "009*as*bb*gxc*aa*gxx", ""),
        ("009*aa*gxx*as", "009*aa*as*gxx", "009"),
        ("038*ate", "038*aTe", "038 *a"),
        ("039*abef*bdk", "039*bdk*abef", ""),
        ("100*aÅby*hÉva*cf. 1950", "100*aaby*hEva", ""),
        ("100*aØ", "100*aO", "100"),
        ("110*aA*cB", "110*cB*aA", "110"),
        ("245*aT [1] [FLYT BEHOLDNING til 2]", "245*aT!*cU", ""),
        ("245*a]T[", "245*aT [2]", "245 *a"),
        ("004*ab|245*aT*g1", "004*ab|245*aU*g2", "245 *g"),
        ("239*tS|245*aT", "239*tS|245*aU", ""),
        ("239*aS|245*aT", "239*aS|245*aU", "245 *a"),
        ("245*aT", "239*tT|245*aU", ""),
        ("239*tS|245*aT", "245*aT", "239"),
        ("652*p1|652*m99.4*aAndersen-Nexø", "652*aAndersen Nedergaard*o99.4", ""),
        ("654*m33", "652*m33", ""),
        ("652*m33", "654*m33", "652"),
    ] {
        assert_eq!(classification::changes(&record(old), &record(new)).join(","), wanted, "{old}");
    }
}

#[test]
fn an_enrichment_keeps_only_what_differs() {
    let base = record("004*ae|100*aA|245*aT|504*&1*aN|700*aB*4ill|900*aC*z100|996*aDBC");
    for (sent, wanted) in [
        ("100*aA|245*aT*cU|504*aN|504*aM|700*aB|900*aC*z100", "504*aM"),
        ("100*aA|245*aU|900*aC*z100|900*aD*z700/1|700*aB", "100*aA|245*aU|900*aC*z100"),
        ("004*ae|100*aA|245*aT|945*aX*z440|996*aDBC", "004*ae|945*aX*z440|996*aDBC"),
    ] {
        assert_eq!(trimming::trim(&record(sent), &base), record(wanted));
    }
    assert!(trimming::adds_nothing(&record("001*a1|004*ae|996*aDBC")));
    assert!(!trimming::adds_nothing(&record("001*a1|004*ae*nf")));
}

#[test]
fn a_holder_gets_an_enrichment_unless_the_book_cannot_be_on_its_shelves() {
    for (old, new, wanted) in [
        ("", "", true),
        ("652*mNY TITEL|996*a710100", "996*aDBC", false),
        ("996*a710100", "032*xBKM999999|996*aDBC", false),
        ("996*a710100", "032*xACC202601*xBKM999999|996*aDBC", true),
        ("996*a710100", "032*aDBF202650|996*a800010", true),
        ("996*aDBC", "032*aDBF202650|996*aDBC", false),
        ("032*aDBF202001", "008*ur|032*aDBF202650", true),
        ("032*aDBF202650", "008*ur|032*aDBF202650*xACC202601", false),
    ] {
        let made = shelving::makes_enrichment(&record(old), &record(new), date(2026, 6, 1));
        assert_eq!(made, wanted, "{old} → {new}");
    }
}

#[test]
fn shelving_keeps_the_old_place_or_tells_of_it() {
    let (old, new) = (record("004*ae|245*aEn ¤titel [FLYT BEHOLDNING]|652*m33"), record("004*ab"));
    let shelve = |enrichment, is_recategorised| {
        let shelving = Shelving { old: &old, new: &new, changes: &["245 *a"], is_recategorised };
        shelving.shelve(record(enrichment))
    };
    let kept = "004*ab|245*aEn ¤titel|652*m33|y08*aX*aUPDATE opstillingsændring i 245a|y08*aY";
    assert_eq!(shelve("y08*aX|y08*aY", false), record(kept));
    let noted = "004*ab|652*m1|y08*aUPDATE posttypeskift";
    assert_eq!(shelve(noted, false), record(noted));
    let told = "004*ab|512*aA|512*aPosten har skiftet type. Materialet står under: 33 / En titel";
    assert_eq!(shelve("512*aA", true), record(&format!("{told}|y08*aUPDATE posttypeskift")));
}
