//! Records for tests, written one field a line: `245 10 $aTitle$cMore`, or `001 value` for a control field.

use super::Reply;

pub const MARCXML: &str = "http://www.loc.gov/MARC21/slim";
pub const MARCXCHANGE: &str = "info:lc/xmlns/marcxchange-v1";

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

fn record<T: AsRef<str>>(namespace: &str, leader: &str, fields: &[T]) -> String {
    let field = |line: &T| {
        let (tag, rest) = line.as_ref().split_once(' ').unwrap();
        let Some((indicators, subfields)) = rest.split_once(" $") else {
            return format!("<controlfield tag=\"{tag}\">{}</controlfield>", escape(rest));
        };
        let subfield = |text: &str| {
            let (code, value) = text.split_at(text.ceil_char_boundary(1));
            format!("<subfield code=\"{}\">{}</subfield>", escape(code), escape(value))
        };
        let (first, second) = indicators.split_at(1);
        let subfields: String = subfields.split('$').map(subfield).collect();
        format!(
            "<datafield tag=\"{tag}\" ind1=\"{first}\" ind2=\"{second}\">{subfields}</datafield>"
        )
    };
    format!(
        "<record xmlns=\"{namespace}\"><leader>{leader}</leader>{}</record>",
        fields.iter().map(field).collect::<String>()
    )
}

pub fn marc21<T: AsRef<str>>(fields: &[T]) -> String {
    record(MARCXML, "00000nam a2200000 a 4500", fields)
}

pub fn danmarc<T: AsRef<str>>(fields: &[T]) -> String {
    record(MARCXCHANGE, "00000n    22000000  4500", fields)
}

/// A MARC 21 record with a title and nothing else.
pub fn titled(title: &str) -> String {
    marc21(&[format!("245 10 $a{title}")])
}

/// The fields of a valid common `bog`.
pub fn bog(id: &str, owner: &str, title: &str) -> Vec<String> {
    vec![
        format!("001 00 $a{id}$b870970$fa"),
        "004 00 $rn$ae".into(),
        "008 00 $tm$uf$a2026$bdk$dx$ldan$v0".into(),
        "009 00 $aa$gxx".into(),
        format!("245 00 $a{title}"),
        "260 00 $aKøbenhavn$bForlaget$c2026".into(),
        "300 00 $a120 sider".into(),
        "652 00 $msk".into(),
        format!("996 00 $a{owner}"),
    ]
}

/// A small danMARC2 record of a library's own, for the general schema.
pub fn local(id: &str, library: &str, more: &[&str]) -> String {
    let own = format!("001 00 $a{id}$b{library}$fa");
    let level = if more.iter().any(|field| field.starts_with("004")) {
        &[][..]
    } else {
        &["004 00 $rn$ae"]
    };
    danmarc(&[&[own.as_str()], level, more, &["245 00 $aEn titel"]].concat())
}

impl Reply {
    /// The fields of the records in an XML reply, one a line.
    pub fn fields(&self) -> Vec<String> {
        let line = |field: roxmltree::Node<'_, '_>| {
            let tag = field.attribute("tag")?;
            let Some(first) = field.attribute("ind1") else {
                return Some(format!("{tag} {}", field.text().unwrap_or_default()));
            };
            let subfields = field.children().filter_map(|sub| {
                Some(format!("${}{}", sub.attribute("code")?, sub.text().unwrap_or_default()))
            });
            Some(format!(
                "{tag} {first}{} {}",
                field.attribute("ind2")?,
                subfields.collect::<String>()
            ))
        };
        self.document().descendants().filter_map(line).collect()
    }

    /// The first value of a subfield.
    pub fn subfield(&self, tag: &str, code: &str) -> Option<String> {
        let fields = self.fields();
        let mut subfields = fields
            .iter()
            .filter(|field| field.starts_with(tag))
            .flat_map(|field| field.split('$').skip(1));
        subfields.find_map(|subfield| subfield.strip_prefix(code)).map(Into::into)
    }

    /// The first `record` element, cut out as text.
    #[track_caller]
    pub fn record(&self) -> &str {
        &self.body[self.body.find("<record ").unwrap()
            ..self.body.find("</record>").unwrap() + "</record>".len()]
    }

    #[track_caller]
    pub fn biblionumber(&self) -> u64 {
        assert_eq!((self.status, self.text("status").as_str()), (200, "ok"), "{:.3000}", self.body);
        self.text("biblionumber").parse().unwrap()
    }
}

impl super::Server {
    /// Saves a new record through `/svc/new_bib`. `query` starts with `?` if there is one.
    pub fn new_bib(&self, login: super::Login, query: &str, record: &str) -> Reply {
        self.post(&format!("/svc/new_bib{query}")).basic(login).xml(record).send()
    }

    /// The 245 $a of each of a record's versions, from the first.
    pub fn titles_by_version(&self, biblionumber: u64) -> Vec<String> {
        let title = |version| {
            let call = self.get(&format!("/api/v1/biblios/{biblionumber}/versions/{version}"));
            let reply = call.basic(super::OWNER).header("Accept", "application/marcxml+xml").send();
            (reply.status != 404).then(|| reply.is(200).subfield("245", "a").unwrap())
        };
        (1..).map_while(title).collect()
    }

    /// A call to `/svc/bib/{rest}`.
    pub fn bib(
        &self,
        login: super::Login,
        method: &str,
        rest: impl std::fmt::Display,
    ) -> super::Call {
        self.call(method, &format!("/svc/bib/{rest}")).basic(login)
    }
}
