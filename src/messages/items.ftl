### What can be wrong with a record's items.

no-such-item =
    .en = there is no item { $itemnumber }
    .da = eksemplar { $itemnumber } findes ikke

barcode-taken =
    .en = duplicate barcode: { $barcode } is already on another item
    .da = stregkoden { $barcode } bruges allerede af et andet eksemplar

has-items =
    .en = { $record } has { $count } item(s); delete them first
    .da = { $record } har { $count ->
        [one] ét eksemplar; slet det først
       *[other] { $count } eksemplarer; slet dem først
    }

items-too-large =
    .en = the record's items would take { $bytes } bytes, and the limit is { $limit } (4 MiB)
    .da = postens eksemplarer ville fylde { $bytes } byte, og grænsen er { $limit } (4 MiB)

unknown-item =
    .en = { $tag } $9: { $record } has no item { $itemnumber }, or it is named twice; leave $9 out to add an item
    .da = { $tag } $9: { $record } har intet eksemplar { $itemnumber }, eller det er nævnt to gange; udelad $9 for at tilføje et eksemplar

bad-item-subfield-code =
    .en = { $tag }: { $code } is not a subfield code; a code is one character
    .da = { $tag }: { $code } er ikke en delfeltkode; en kode er ét tegn

barcode-repeated =
    .en = { $tag } ${ $code } is repeated, but an item has one barcode
    .da = { $tag } ${ $code } er gentaget, men et eksemplar har kun én stregkode

item-refused =
    .en = item { $place }: { $cause }
    .da = eksemplar { $place }: { $cause }

item-number-taken =
    .en = the item number { $itemnumber } is taken, on { $record }
    .da = eksemplarnummeret { $itemnumber } er optaget, på { $record }

item-number-repeated =
    .en = the item number { $itemnumber } comes twice in the record
    .da = eksemplarnummeret { $itemnumber } står to gange i posten
