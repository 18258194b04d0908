// Package indextest builds small indexes for the tests of the ranking stages.
package indextest

import (
	"fmt"
	"math/rand/v2"

	"thaw/internal/domain"
	"thaw/internal/index"
)

// Start is the time of the first rating of a Log.
const Start = 1_000_000 * index.Visit

// Log gives each user their items in order, a second apart, and an hour after the user before.
func Log(sessions ...[]int32) (rows [][]index.Cell) {
	for user, items := range sessions {
		rows = append(rows, nil)
		for place, item := range items {
			rows[user] = append(rows[user], index.Cell{Key: item, Value: 5, Time: Start + index.Time(user*3600+place)*index.Second})
		}
	}
	return rows
}

// RandomRow is up to so many ratings from 1 to 5, mostly of the first items. Some share a time, and some have none.
func RandomRow(random *rand.Rand, items int32, most int) (row []index.Cell) {
	for item := range items {
		if random.IntN(int(3*item+items)) < 2*most {
			row = append(row, index.Cell{Key: item, Value: float32(1 + random.IntN(5)), Time: Start + index.Time(random.IntN(3*most))*index.Visit/2})
			if random.IntN(10) == 0 {
				row[len(row)-1].Time = index.Undated
			}
		}
	}
	return row
}

// Whole is a site of so many items, in three categories, with a user for each row.
func Whole(scale domain.Scale, items int32, rows [][]index.Cell) *index.Change {
	whole := &index.Change{Whole: true, Head: index.Head{Model: domain.Bank, Scale: scale, NextUser: int32(len(rows)), NextItem: items}}
	for key := range items {
		whole.Items = append(whole.Items, index.ItemRecord{Key: key, Item: domain.Item{ID: fmt.Sprint(key), Categories: []string{fmt.Sprint(key % 3)}}})
	}
	for key, row := range rows {
		whole.Users = append(whole.Users, index.UserRecord{Key: int32(key), ID: fmt.Sprint(key), Ratings: index.SortCells(row)})
	}
	return whole
}

// Random is Whole for so many users with a RandomRow each. The last tenth of the items are unrated.
func Random(random *rand.Rand, scale domain.Scale, users int, items int32) *index.Change {
	rows := make([][]index.Cell, users)
	for user := range rows {
		rows[user] = RandomRow(random, items*9/10, 1+random.IntN(30))
	}
	return Whole(scale, items, rows)
}
