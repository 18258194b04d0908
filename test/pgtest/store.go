package pgtest

import (
	"testing"

	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/postgres"
)

// Store opens a store on a new, empty database.
func Store(t testing.TB) *postgres.Store {
	t.Helper()
	return Open(t, URL(t))
}

// Open opens a store, as one more replica would, and closes it when the test ends.
func Open(t testing.TB, databaseURL string) *postgres.Store {
	t.Helper()
	store, err := postgres.Open(t.Context(), databaseURL)
	require.NoError(t, err)
	t.Cleanup(store.Close)
	return store
}

// Space makes a space in a database, and returns the store of its first partition.
func Space(t testing.TB, databaseURL, name string, partitions int) *postgres.Store {
	t.Helper()
	store, err := Open(t, databaseURL).CreateSpace(t.Context(), name, partitions, domain.Setup{})
	require.NoError(t, err)
	return store
}
