package domain

// EarlierEvents returns the rows of a file of events that a later row of the same pair follows. Only a pair's total and
// last time are stored, so these tell the warm-up how users come back to an item. A row's Value is what the later
// ones added. They are in order of user.
func (d *Dataset) EarlierEvents(stored EventWeights) []DatasetRating {
	if d.Events == nil {
		return d.Earlier
	}
	var earlier, adding []DatasetRating
	weights := d.Events.Weights(stored)
	for rows := range d.Events.Pairs() {
		adding = adding[:0]
		for _, row := range rows {
			if row.Value *= weights[row.Type]; row.Value > 0 && d.Events.Types[row.Type].Adds() {
				adding = append(adding, row.DatasetRating)
			}
		}
		earlier = AppendEarlier(earlier, adding)
	}
	return earlier
}

// AppendEarlier appends those of one pair's rows, which are in time order. Of very many it takes the latest.
func AppendEarlier(dst, rows []DatasetRating) []DatasetRating {
	const most = 32
	var later float64
	for i := len(rows) - 1; i > max(0, len(rows)-1-most); i-- {
		row := rows[i-1]
		if later += rows[i].Value; row.RatedAt != NoTime && row.RatedAt < rows[i].RatedAt {
			row.Value = later
			dst = append(dst, row)
		}
	}
	return dst
}
