package record

// Group is the rows that share a key.
type Group[Key comparable, Row any] struct {
	Key  Key
	Rows []Row
}

// GroupBy splits rows by key. Groups and their rows keep the order of the input, so
// whatever is made from them is the same on every run.
func GroupBy[Key comparable, Row any](rows []Row, key func(Row) Key) []Group[Key, Row] {
	var groups []Group[Key, Row]
	position := map[Key]int{}
	for _, row := range rows {
		k := key(row)
		i, seen := position[k]
		if !seen {
			i, position[k] = len(groups), len(groups)
			groups = append(groups, Group[Key, Row]{Key: k})
		}
		groups[i].Rows = append(groups[i].Rows, row)
	}
	return groups
}

// Where returns the rows that pass a test.
func Where[Row any](rows []Row, keep func(Row) bool) (kept []Row) {
	for _, row := range rows {
		if keep(row) {
			kept = append(kept, row)
		}
	}
	return kept
}

// Column returns one value from each row.
func Column[Row, Value any](rows []Row, value func(Row) Value) []Value {
	values := make([]Value, len(rows))
	for i, row := range rows {
		values[i] = value(row)
	}
	return values
}
