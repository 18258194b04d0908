package recsys

import (
	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/learn"
)

// earlierEvents finds a dataset's earlier events by the keys of an index. It is nil if there are none, as in a file
// that has only totals.
func earlierEvents(ix *index.Index, data *domain.Dataset) learn.Earlier {
	if data == nil || !ix.Scale().Implicit {
		return nil
	}
	rows := data.EarlierEvents(ix.Head().EventWeights)
	if len(rows) == 0 {
		return nil
	}
	byUser := map[int32][]domain.DatasetRating{}
	for from, to := 0, 0; from < len(rows); from = to {
		for to < len(rows) && rows[to].User == rows[from].User {
			to++
		}
		byUser[ix.FindUser(data.Users[rows[from].User])] = rows[from:to]
	}
	return func(user int32) (cells []index.Cell) {
		for _, row := range byUser[user] {
			cells = append(cells, index.Cell{Key: ix.FindItem(data.Items[row.Item].ID), Value: float32(row.Value), Time: index.TimeOf(row.RatedAt)})
		}
		return cells
	}
}
