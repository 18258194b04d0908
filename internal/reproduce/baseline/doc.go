// Package baseline holds the methods that the paper compares its online filter with. None of them is
// on the serving path.
package baseline
