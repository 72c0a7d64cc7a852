### What a schema's rules find.

subfield-is =
    .en = { $subfield } is { $values }
    .da = { $subfield } er { $values }

not-alone =
    .en = this subfield cannot stand alone; the field must also have another
    .da = delfeltet kan ikke stå alene; feltet skal også have et andet delfelt

value-needs-field =
    .en = { $value } needs field { $tag }, which is missing
    .da = { $value } kræver felt { $tag }, som mangler

forbidden-value =
    .en = { $value } is not allowed
    .da = { $value } er ikke tilladt

forbidden-value-unless =
    .en = { $value } is not allowed unless { $condition }
    .da = { $value } er ikke tilladt, medmindre { $condition }

allowed-only-when =
    .en = this subfield is allowed only when { $condition }
    .da = delfeltet er kun tilladt, når { $condition }

value-excludes-subfield =
    .en = { $value } cannot stand with { $code }
    .da = { $value } må ikke forekomme sammen med { $code }

value-excludes-field =
    .en = { $value } cannot stand with field { $tag }
    .da = { $value } må ikke forekomme sammen med felt { $tag }

field-needs-value =
    .en = field { $tag } is allowed only when this is { $allowed }, not { $value }
    .da = felt { $tag } er kun tilladt, når værdien her er { $allowed }, ikke { $value }

wrong-indicators =
    .en = the indicators are { $found }; use { $allowed }
    .da = indikatorerne er { $found }; brug { $allowed }

text-or-parts =
    .en = { $text } cannot stand with { $part }; keep one of them
    .da = { $text } må ikke forekomme sammen med { $part }; behold kun det ene

at-most-one =
    .en = only one { $codes } is allowed, but there are { $count }
    .da = der må kun være ét { $codes }, men der er { $count }

in-field-without =
    .en = in a field without { $code }, { $fault }
    .da = i et felt uden { $code } gælder: { $fault }

a-field =
    .en = a field { $tag }
    .da = et felt { $tag }

a-field-with =
    .en = a field { $tag } with { $codes }
    .da = et felt { $tag } med { $codes }

record-also-needs =
    .en = the record must also have { $needed }
    .da = posten skal også have { $needed }

needed-when =
    .en = { $subfield } is missing; it is needed when { $condition }
    .da = { $subfield } mangler; det er påkrævet, når { $condition }

subfield-or-alternative =
    .en = { $code } is missing; add it, or else { $alternatives }
    .da = { $code } mangler; tilføj det eller { $alternatives }

conflicting-fields =
    .en = field { $tag } cannot stand with field { $other }; keep one of them
    .da = felt { $tag } må ikke forekomme sammen med felt { $other }; behold kun det ene

conflicting-subfields =
    .en = { $subfields } cannot stand together; keep one of them
    .da = { $subfields } må ikke forekomme sammen; behold kun ét af dem

one-of-fields =
    .en = the record must have field { $tags }
    .da = posten skal have felt { $tags }

field-needs-fields =
    .en = a record with field { $tag } must also have { $missing }
    .da = en post med felt { $tag } skal også have { $missing }

check-needs-library =
    .en = this cannot be checked until 001 *b is a library number, not { $found }
    .da = dette kan først kontrolleres, når 001 *b er et biblioteksnummer og ikke { $found }

forbidden-change =
    .en = the stored record has { $old } and this one { $new }; it may only go from { $from } to { $to }
    .da = den gemte post har { $old }, og denne har { $new }; værdien må kun gå fra { $from } til { $to }

no-linked-record =
    .en = library { $library } has no record { $id }
    .da = bibliotek { $library } har ingen post { $id }

unfit-linked-record =
    .en = record { $id } will not do; it must be one in which { $condition }
    .da = post { $id } kan ikke bruges; det skal være en post, hvor { $condition }

also-in-parent =
    .en = record { $id }, above this one, has it too; keep it at one level
    .da = det findes også i den overordnede post { $id }; det må kun stå på ét niveau

also-in-child =
    .en = record { $id }, below this one, has it too; keep it at one level
    .da = det findes også i den underordnede post { $id }; det må kun stå på ét niveau

a-faust-number =
    .en = a FAUST number: 8 or more digits, of which the last is the right check digit
    .da = et faustnummer: mindst 8 cifre, hvoraf det sidste er det rigtige kontrolciffer

an-isbn10 =
    .en = an ISBN-10: 9 digits and the right check digit
    .da = et ISBN-10: 9 cifre og det rigtige kontrolciffer

an-isbn13 =
    .en = an ISBN-13: 12 digits and the right check digit, without hyphens
    .da = et ISBN-13: 12 cifre og det rigtige kontrolciffer, uden bindestreger

an-isbn =
    .en = an ISBN: 9 or 12 digits and the right check digit
    .da = et ISBN: 9 eller 12 cifre og det rigtige kontrolciffer

an-issn =
    .en = an ISSN: 7 digits and the right check digit
    .da = et ISSN: 7 cifre og det rigtige kontrolciffer

a-year =
    .en = a year of four digits, with ? for any at the end that are unknown (19??)
    .da = et årstal på fire cifre, med ? for ukendte cifre til sidst (19??)

a-number =
    .en = a number in digits only
    .da = et tal skrevet udelukkende med cifre

a-system-number =
    .en = a number that opens with its source in parentheses, such as (DK-870970)20171065
    .da = et nummer, der indledes med sin kilde i parentes, fx (DK-870970)20171065

a-dk5-mark =
    .en = a DK5 class mark such as 99.4, or "sk", "Uden klassemærke" or "Ny titel"
    .da = et DK5-klassemærke som 99.4 eller "sk", "Uden klassemærke" eller "Ny titel"

a-date =
    .en = a real date, written yyyymmdd
    .da = en gyldig dato på formen ååååmmdd

a-date-or-time =
    .en = a real date, written yyyymmdd or yyyymmddhhmmss
    .da = en gyldig dato på formen ååååmmdd eller ååååmmddttmmss

wrong-length =
    .en = { $value } has { $length } characters, but should have { $allowed }
    .da = { $value } har { $length } tegn, men skal have { $allowed }

from-to =
    .en = { $min } to { $max }
    .da = { $min } til { $max }

at-most =
    .en = at most { $max }
    .da = højst { $max }

at-least =
    .en = at least { $min }
    .da = mindst { $min }

not-a-reference =
    .en = { $value } is not a reference; write it as 700, 700/1 or 700/1(a,h)
    .da = { $value } er ikke en felthenvisning; skriv den som 700, 700/1 eller 700/1(a,h)

reference-to-missing-field =
    .en = { $value } points at field { $tag }, which the record does not have
    .da = { $value } henviser til felt { $tag }, som ikke findes i posten

reference-needs-numerator =
    .en = { $value } must say which { $tag } it means, as in { $tag }/1, since each has *å
    .da = { $value } skal angive, hvilket felt { $tag } der menes, fx { $tag }/1, da de alle har *å

ambiguous-reference =
    .en = { $value } could mean any of several; give one { $tag } *å 1 and write { $tag }/1
    .da = { $value } kan henvise til flere felter; giv ét felt { $tag } *å 1, og skriv { $tag }/1

reference-to-missing-numerator =
    .en = { $value } points at no field: no { $tag } has that number in *å
    .da = { $value } henviser ikke til noget felt: intet felt { $tag } har det nummer i *å

reference-to-missing-subfield =
    .en = { $value } points at *{ $code }, which that { $tag } does not have
    .da = { $value } henviser til *{ $code }, som ikke findes i det pågældende felt { $tag }

reference-past-last-subfield =
    .en = { $value } points at *{ $code } number { $wanted }, but that { $tag } has { $found }
    .da = { $value } henviser til *{ $code } nummer { $wanted }, men det pågældende felt { $tag } har kun { $found }
