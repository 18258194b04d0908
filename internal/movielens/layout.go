// Package movielens knows the GroupLens data sets: how their files are laid out, and how to get them.
//
// F. Maxwell Harper and Joseph A. Konstan. 2015. The MovieLens Datasets: History and Context.
// ACM Transactions on Interactive Intelligent Systems 5, 4. https://doi.org/10.1145/2827872
package movielens

// Layout names the two files of a set, either of which may also end in ".gz".
type Layout struct {
	Ratings, Movies string
}

// Layouts are those of 100K, of 1M and 10M, and of every later set.
var Layouts = []Layout{
	{"u.data", "u.item"},
	{"ratings.dat", "movies.dat"},
	{"ratings.csv", "movies.csv"},
}

// NoGenres stands in the later sets where a film has none.
const NoGenres = "(no genres listed)"

// A row of u.item has an id, a title, two dates, an address and a flag for "unknown", then these.
var flagged = [...]string{
	"Action", "Adventure", "Animation", "Children's", "Comedy", "Crime", "Documentary", "Drama", "Fantasy",
	"Film-Noir", "Horror", "Musical", "Mystery", "Romance", "Sci-Fi", "Thriller", "War", "Western",
}

const firstFlag = 6

// FlaggedGenres reads the genres from a row of u.item. It reports false for a row of any other shape.
func FlaggedGenres(row []string) (genres []string, ok bool) {
	if len(row) != firstFlag+len(flagged) {
		return nil, false
	}
	for at, genre := range flagged {
		switch row[firstFlag+at] {
		case "1":
			genres = append(genres, genre)
		case "0":
		default:
			return nil, false
		}
	}
	return genres, true
}
