### The parts that other messages are made of.

series-or =
    .en = { $others } or { $last }
    .da = { $others } eller { $last }

series-and =
    .en = { $others } and { $last }
    .da = { $others } og { $last }

nothing =
    .en = nothing
    .da = intet

with-label =
    .en = { $name } ({ $label })
    .da = { $name } ({ $label })

at-place =
    .en = { $place }: { $message }
    .da = { $place }: { $message }

with-suggestion =
    .en = { $message }; did you mean { $nearest }?
    .da = { $message }; mente du { $nearest }?

# How an argument of the type Record is shown.
record-number =
    .en = record { $biblionumber }
    .da = post { $biblionumber }

the-record =
    .en = { $record }
    .da = { $record }
