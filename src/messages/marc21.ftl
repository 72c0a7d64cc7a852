### What the rules of MARC 21 find.

at-position =
    .en = { $place } ({ $label }): { $fault }
    .da = { $place } ({ $label }): { $fault }

wrong-length-for-category =
    .en = { $value } has { $length } characters, but should have { $wanted } in the category { $category }
    .da = { $value } har { $length } tegn, men skal have { $wanted } i kategorien { $category }

not-date-entered =
    .en = { $value } is not a real date, written yymmdd
    .da = { $value } er ikke en gyldig dato, skrevet ååmmdd

not-fixed-year =
    .en = { $value } is not a year of four digits, with u for any that are unknown (19uu)
    .da = { $value } er ikke et årstal på fire cifre med u for ukendte cifre (19uu)

not-fixed-number =
    .en = { $value } is not a number with zeros in front, nor hyphens for an unknown one
    .da = { $value } er hverken et tal med foranstillede nuller eller bindestreger for et ukendt tal

undefined-position =
    .en = { $value } means nothing here; use blanks
    .da = { $value } har ingen betydning her; brug blanktegn

obsolete-code =
    .en = the code { $code } is obsolete; use a current one
    .da = koden { $code } er forældet; brug en gældende kode

codes-out-of-place =
    .en = { $value } should have each code once, with any blanks at the end
    .da = { $value } skal have hver kode én gang og eventuelle blanktegn til sidst

unlisted-code =
    .en = { $code } is not in MARC 21's list of codes
    .da = { $code } findes ikke i kodelisten for MARC 21

marc-language-code =
    .en = a MARC language code
    .da = en MARC-sprogkode

marc-country-code =
    .en = a MARC country code
    .da = en MARC-landekode

marc-area-code =
    .en = a MARC geographic area code of seven characters
    .da = en geografisk MARC-områdekode på syv tegn

codes-run-together =
    .en = { $value } is several codes; give each a subfield of its own
    .da = { $value } er flere koder; giv hver kode sit eget delfelt

rda-source-missing =
    .en = $2 is missing; it names the source of the terms, such as { $source }
    .da = $2 mangler; det angiver termernes kilde, f.eks. { $source }

wrong-rda-source =
    .en = { $found } is not RDA's list for this field; use { $source }
    .da = { $found } er ikke RDA-listen til dette felt; brug { $source }

not-rda-term =
    .en = { $term } is not a term of { $source }
    .da = { $term } er ikke en term i { $source }

not-rda-code =
    .en = { $code } is not a code of { $source }
    .da = { $code } er ikke en kode i { $source }

rda-code-differs =
    .en = { $code } stands for { $meaning }, but $a says { $term }
    .da = { $code } står for { $meaning }, men i $a står der { $term }

isbn-form =
    .en = { $value } should begin with the bare number, without hyphens, and have a space before anything else
    .da = { $value } skal begynde med selve nummeret uden bindestreger og have mellemrum før resten

not-an-address =
    .en = { $value } is not a whole address without spaces, such as https://example.org/page
    .da = { $value } er ikke en fuldstændig adresse uden mellemrum, f.eks. https://example.org/side

wrong-access-method =
    .en = the address is { $scheme }, so the first indicator should be { $wanted }, not { $given }
    .da = adressen er { $scheme }, så første indikator skal være { $wanted }, ikke { $given }

language-differs =
    .en = 008/35-37 (Language): { $coded } is not the first language in 041, which is { $stated }
    .da = 008/35-37 (sprog): { $coded } er ikke det første sprog i 041, som er { $stated }

dates-do-not-suit-type =
    .en = 008/06 (Type of date): { $kind } does not suit the dates { $first } and { $second } in 008/07-14
    .da = 008/06 (datotype): { $kind } passer ikke til årstallene { $first } og { $second } i 008/07-14

date-differs =
    .en = 008/{ $positions } (Date): { $coded } is not the year in { $tag } $c, which is { $year }
    .da = 008/{ $positions } (årstal): { $coded } er ikke årstallet i { $tag } $c, som er { $year }

second-main-entry =
    .en = the record has both { $first } and { $other }, but may have only one 1XX; make the other a 7XX
    .da = posten har både { $first } og { $other }, men må kun have ét 1XX-felt; flyt det andet til 7XX

uniform-title-without-name =
    .en = 240 needs a name in 100, 110 or 111; without one, the uniform title belongs in 130
    .da = 240 kræver et navn i 100, 110 eller 111; ellers hører standardtitlen til i 130

title-is-main-entry =
    .en = the first indicator is 1, but the record has no 1XX; use 0
    .da = første indikator er 1, men posten har intet 1XX-felt; brug 0

series-not-traced =
    .en = the first indicator says that the series is traced, but the record has no 800, 810, 811 or 830
    .da = første indikator angiver, at serien har en biindførsel, men posten har hverken 800, 810, 811 eller 830

source-missing =
    .en = indicator { $indicator } is 7, so $2 must name the source
    .da = indikator { $indicator } er 7, så $2 skal angive kilden

source-not-announced =
    .en = a source is named, so the second indicator should be 7
    .da = der er angivet en kilde, så anden indikator skal være 7

obsolete-field =
    .en = the field is obsolete
    .da = feltet er forældet

superseded-field =
    .en = the field is obsolete; use { $tag }
    .da = feltet er forældet; brug { $tag }

title-not-first =
    .en = the title in $a must come first
    .da = titlen i $a skal stå først

after-responsibility =
    .en = nothing may follow the statement of responsibility in $c
    .da = intet må stå efter ophavsangivelsen i $c

mark-missing =
    .en = it should end in { $marks } before ${ $code }
    .da = delfeltet skal slutte med { $marks } før ${ $code }

space-before-medium =
    .en = it should not end in a space before $h
    .da = delfeltet må ikke slutte med mellemrum før $h

medium-without-brackets =
    .en = the medium should stand in square brackets
    .da = materialebetegnelsen skal stå i skarpe parenteser

spaced-initials =
    .en = initials should have no space between them
    .da = der må ikke være mellemrum mellem initialer

final-stop-missing =
    .en = the title statement should end in a full stop
    .da = titel- og ophavsangivelsen skal slutte med punktum

no-article-to-skip =
    .en = indicator { $indicator } is { $given }, so filing skips { $skipped }, which is not an article; use 0
    .da = indikator { $indicator } er { $given }, så { $skipped } springes over ved sortering, men er ikke en artikel; brug 0

article-not-skipped =
    .en = indicator { $indicator } is { $given }, but filing should skip the article { $article }; use { $wanted }
    .da = indikator { $indicator } er { $given }, men artiklen { $article } skal springes over ved sortering; brug { $wanted }

perhaps-article =
    .en = indicator { $indicator } is 0, but { $article } may be an article; if it is, use { $wanted }
    .da = indikator { $indicator } er 0, men { $article } kan være en artikel; brug i så fald { $wanted }

link-repeated =
    .en = { $value } in $6 is also the link of an earlier field
    .da = { $value } i $6 er også koblingen i et tidligere felt

link-missing =
    .en = $6 is missing; it names the field that this one gives in another script
    .da = $6 mangler; det angiver det felt, som her gengives i en anden skrift

bad-link =
    .en = { $value } in $6 is not a link such as { $example }
    .da = { $value } i $6 er ikke en kobling som f.eks. { $example }

link-not-first =
    .en = $6 must be the first subfield
    .da = $6 skal være det første delfelt

partner-missing =
    .en = the record has no { $tag } whose $6 is { $link }
    .da = posten har intet felt { $tag }, hvis $6 er { $link }

partner-lacks-indicator =
    .en = indicator { $indicator } is { $given }, which { $tag } does not allow
    .da = indikator { $indicator } er { $given }, hvilket ikke er tilladt i { $tag }

partner-lacks-subfield =
    .en = { $tag } has no such subfield
    .da = delfeltet findes ikke i { $tag }

partner-has-one =
    .en = the subfield may occur only once in { $tag }
    .da = delfeltet må kun forekomme én gang i { $tag }
