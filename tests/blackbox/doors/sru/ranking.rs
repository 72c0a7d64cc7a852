//! The best match comes first.

use std::collections::BTreeMap;

use super::*;
use crate::support::{gpo_records, run_with_input};

#[test]
fn titles_come_before_names_and_names_before_notes() {
    let server = Server::start();
    for fields in [
        &["245 10 $aOther", "500    $aSea salt"][..],
        &["245 10 $aOther", "650  0 $aSea salt"],
        &["245 10 $aSea salt and its uses"],
        &["245 14 $aThe sea salt :$ba history"],
    ] {
        server.new_bib(OWNER, "", &marc21(fields)).biblionumber();
    }
    server.await_hits("\"sea salt\"", &[1, 2, 3, 4]);
    for query in ["\"sea salt\" sortby relevance", "cql.serverChoice all/relevant \"sea salt\""] {
        assert_eq!(server.sru_hits(query), [4, 3, 2, 1], "{query}");
        let page =
            |at| hits(&server.sru_search(query, &format!("&maximumRecords=1&startRecord={at}")));
        assert_eq!([1, 2, 3, 4].map(page).concat(), [4, 3, 2, 1]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_title_comes_first_and_its_first_words_on_the_first_page() {
    let (server, file) = (Server::start(), gpo_records());
    server.run(&["import"], &file).ok();
    let text = run_with_input(&["convert", "--to", "mrk"], &file).ok().stdout;
    let mut holders = BTreeMap::<_, Vec<u64>>::new();
    for (number, line) in (1..).zip(text.lines().filter(|line| line.starts_with("=245"))) {
        let title = line.split_once("$a").unwrap().1.split('$').next().unwrap().to_lowercase();
        let title = title.trim_end_matches([' ', '/', ':', '.', ',', ';', '=']).to_owned();
        holders.entry(title).or_default().push(number);
    }
    let unique = holders.iter().filter(|(_, numbers)| numbers.len() == 1).step_by(8);
    let page = |typed: &str| {
        let page = server.get(&format!("/search?q={}", encode(typed))).send();
        crate::doors::web::search::hits(&page.body)
    };
    let (mut count, mut not_first, mut not_shown) = (0, Vec::new(), Vec::new());
    for (title, numbers) in unique {
        count += 1;
        if page(title).first() != numbers.first() {
            not_first.push(title);
        }
        let start: Vec<_> = title.split(' ').take(3).collect();
        let is_crowded = holders.keys().filter(|it| it.starts_with(&start.join(" "))).count() > 20;
        // No order could put more than a page of titles that begin alike on the first page.
        if !is_crowded && !page(&start.join(" ")).contains(&numbers[0]) {
            not_shown.push(title);
        }
    }
    assert!(count > 300 && not_first.len() * 50 <= count, "of {count}: {not_first:#?}");
    assert!(not_shown.len() * 100 <= count, "of {count}: {not_shown:#?}");
}
