package dataset

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const clockPattern = `(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?[\s\x{A0}\x{202F}]*(?:([ap])\.?m\.?)?\s*([a-z]{1,4}\b)?\s*(?:([+-])(\d\d?):?(\d\d)?\b)?(?:\s*(?:\([a-z ]+\)|utc))?`

var (
	clock     = regexp.MustCompile(`(?i)` + clockPattern)
	onlyClock = regexp.MustCompile(`(?i)^` + clockPattern + `$`)
	dateParts = regexp.MustCompile(`\d+|\pL+`)

	// zones are in hours east. Names with several meanings, such as CST, IST and BST, are left out.
	zones = map[string]int{
		"": 0, "z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "jst": 9,
		"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
	}
	fillers = strings.Fields("t at of st nd rd th 年 月 日 mon tue tues wed thu thur thurs fri sat sun " +
		"monday tuesday wednesday thursday friday saturday sunday")
)

// spelling is a date as people write it, taken apart.
type spelling struct {
	parts [3]string     // digits, in the order written
	order string        // "" if the spelling does not show it
	since time.Duration // from midnight in UTC
}

func parseSpelling(text string) (spelling, bool) {
	var date spelling
	text = strings.ToLower(text)
	if match := clock.FindStringSubmatch(text); match != nil {
		var ok bool
		if date.since, ok = sinceMidnight(match); !ok {
			return date, false
		}
		text = strings.Replace(text, match[0], " ", 1)
	}
	parts := slices.DeleteFunc(dateParts.FindAllString(text, -1), func(part string) bool { return slices.Contains(fillers, part) })
	if len(parts) != len(date.parts) {
		return date, false
	}
	for at, part := range parts {
		if !hasDigit(part) {
			month := monthNamed(part)
			if month == 0 || at == 2 || date.order != "" {
				return date, false
			}
			part, date.order = strconv.Itoa(month), [...]string{monthFirst, dayFirst}[at]
		}
		date.parts[at] = part
	}
	switch {
	case len(parts[0]) == 4 && hasDigit(parts[0]):
		date.order = yearFirst
	case date.order == "" && strings.Count(text, ".") >= 2 && len(parts[2]) == 4: // no country puts the month first with points
		date.order = dayFirst
	case date.order == "" && strings.Contains(text, ", ") && !strings.ContainsAny(text, "/-."): // "09 13, 2009", in Amazon's sets
		date.order = monthFirst
	}
	return date, true
}

func monthNamed(word string) int {
	for month := time.January; month <= time.December; month++ {
		if len(word) >= 3 && strings.HasPrefix(strings.ToLower(month.String()), word) {
			return int(month)
		}
	}
	return 0
}

// sinceMidnight reads a match of clock.
func sinceMidnight(match []string) (time.Duration, bool) {
	number := func(group int) time.Duration {
		n, _ := strconv.Atoi(match[group]) // an absent group counts as 0
		return time.Duration(n)
	}
	hour, minute, second, half := number(1), number(2), number(3), match[5]
	zone, known := zones[match[6]]
	if !known || hour > 23 || minute > 59 || second > 60 || half != "" && hour > 12 || number(8) > 14 || number(9) > 59 {
		return 0, false
	}
	switch half {
	case "a":
		hour %= 12
	case "p":
		hour = hour%12 + 12
	}
	east := number(8)*time.Hour + number(9)*time.Minute
	switch match[7] {
	case "-":
		east = -east
	case "":
		east = time.Duration(zone) * time.Hour
	}
	micros, _ := strconv.Atoi((match[4] + "000000")[:6])
	return hour*time.Hour + minute*time.Minute + second*time.Second + time.Duration(micros)*time.Microsecond - east, true
}

// as reads the date in an order, as Unix microseconds, if that gives a real day.
func (s spelling) as(order string) (int64, bool) {
	part := func(letter byte) (value, digits int) {
		text := s.parts[strings.IndexByte(order, letter)]
		value, _ = strconv.Atoi(text) // too many digits fail below
		return value, len(text)
	}
	year, yearDigits := part('y')
	month, monthDigits := part('m')
	day, dayDigits := part('d')
	if yearDigits == 2 { // as POSIX has it
		year = 1969 + (year+31)%100
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	exists := int(date.Month()) == month && date.Day() == day
	return date.Add(s.since).UnixMicro(), exists && (yearDigits == 2 || yearDigits == 4) && monthDigits <= 2 && dayDigits <= 2
}
