//! Searching, as SRU shows it.

mod clients;
mod plain_scan;
mod protocol;
mod queries;
mod ranking;
mod recovery;
mod scripts;

use crate::support::records::{danmarc, marc21, titled};
use crate::support::{OWNER, Reply, STRANGER, Server, encode, eventually};

impl Server {
    /// `rest` is further parameters, each with its `&`.
    fn sru_search(&self, query: &str, rest: &str) -> Reply {
        self.get(&format!("/biblios?version=1.1&query={}{rest}", encode(query))).send().is(200)
    }

    /// The biblionumbers of the hits, in their order.
    #[track_caller]
    fn sru_hits(&self, query: &str) -> Vec<u64> {
        let reply = self.sru_search(query, "&maximumRecords=1000&recordSchema=dc");
        assert_eq!(diagnostic(&reply), None, "{query}: {}", reply.body);
        let hits = hits(&reply);
        assert_eq!(reply.text("numberOfRecords"), hits.len().to_string());
        hits
    }

    #[track_caller]
    fn await_hits(&self, query: &str, expected: &[u64]) {
        eventually(query, || self.sru_hits(query) == expected);
    }

    fn save_titled(&self, title: &str) -> u64 {
        self.new_bib(OWNER, "", &titled(title)).biblionumber()
    }
}

fn hits(reply: &Reply) -> Vec<u64> {
    reply.texts("biblionumber").iter().map(|number| number.parse().unwrap()).collect()
}

fn diagnostic(reply: &Reply) -> Option<u16> {
    let uri = reply.texts("uri").pop()?;
    Some(uri.strip_prefix("info:srw/diagnostic/1/").unwrap().parse().unwrap())
}

/// A server with five records: two in MARC 21, two in danMARC2 and one in UNIMARC.
fn library() -> Server {
    let server = Server::start();
    let whale = marc21(&[
        "001 ocm00012345",
        "008 510101s1851    nyu           000 1 eng d",
        "020    $a0-596-00027-8 (pbk.)",
        "100 1  $aMelville, Herman,$d1819-1891.",
        "245 14 $aThe white whale :$bor, Moby-Dick /$cby H. Melville.",
        "260    $aNew York :$bHarper,$c1851.",
        "500    $aBound in cloth & <leather>.",
        "650  0 $aWhaling$vFiction.",
        "651  0 $aNantucket.",
        "655  7 $aSea stories.$2lcgft",
        "952    $aCPL$bMPL$pB-100$yBK$eSecretvendor$g99.95$xsecretnote$zSigned copy",
    ]);
    let old_man = danmarc(&[
        "001 00 $a2 017 106 5$b710100$fa",
        "004 00 $rn$ae",
        "008 00 $a1952$ldan",
        "021 00 $e9788700123458",
        "100 00 $aHemingway$hErnest",
        "245 00 $aDen ¤gamle mand og havet",
        "260 00 $aÅrhus$bSchultz",
        "666 00 $ffiskeri$eCuba",
    ]);
    let prince = marc21(&[
        "011    $a2434-561X",
        "100    $a19990101d1943    m  y0frey50      ba",
        "101 0  $afre",
        "200 1  $aÉtude du café$fAntoine",
        "700  1 $aSaint-Exupe\u{301}ry$bAntoine de",
    ]);
    let island = danmarc(&["001 00 $aloc-7$b761500$fa", "004 00 $rn$ae", "245 00 $aÆrø og havet"]);
    let city = marc21(&[
        "110 2  $aArhus Kommune",
        "111 2  $aCongress of Cetology",
        "130 0  $aBible",
        "222  0 $aHarbour news",
        "245 10 $aÅ, what? A whale*",
        "246 3  $aWhite",
        "246 3  $aWhale songs",
        "264  1 $c[c2001]",
    ]);
    for (login, record) in
        [(OWNER, whale), (OWNER, old_man), (OWNER, prince), (STRANGER, island), (OWNER, city)]
    {
        server.new_bib(login, "?items=1&override=1", &record).biblionumber();
    }
    server.await_hits("cql.allRecords=1", &[1, 2, 3, 4, 5]);
    server
}
