//go:build unix

package embedded

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	download "github.com/fergusstrange/embedded-postgres/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// install makes it seem that exactly these versions of Postgres are installed, each in root/MAJOR.
func install(t *testing.T, majors ...int) (root string) {
	t.Helper()
	root = t.TempDir()
	for _, major := range majors {
		dir := filepath.Join(root, fmt.Sprint(major))
		require.NoError(t, os.Mkdir(dir, 0o755))
		require.NoError(t, os.WriteFile(filepath.Join(dir, "postgres"), fmt.Appendf(nil, "#!/bin/sh\necho 'postgres (PostgreSQL) %d.1'\n", major), 0o755))
	}
	t.Setenv("PATH", "")
	usual := usualPlaces
	usualPlaces = []string{filepath.Join(root, "*")}
	t.Cleanup(func() { usualPlaces = usual })
	return root
}

// choose is chooseBinaries with a mirror whose files are not the pinned ones.
func choose(t *testing.T, major int) (dir string, downloaded bool, err error) {
	t.Helper()
	mirror := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		downloaded = true
		fmt.Fprint(w, "something else")
	}))
	defer mirror.Close()
	options := Options{Dir: "data", Logger: slog.New(slog.DiscardHandler)}
	dir, err = chooseBinaries(t.Context(), options, major, download.DownloadProvider{BaseURL: mirror.URL, CacheDir: t.TempDir()})
	return dir, downloaded, err
}

func TestAFolderKeepsItsVersionAndANewOneGetsTheNewest(t *testing.T) {
	root := install(t, 9, 14, 16)
	for major, want := range map[int]string{0: "16", 14: "14"} {
		dir, _, err := choose(t, major)
		require.NoError(t, err)
		assert.Equal(t, filepath.Join(root, want), dir)
	}
	_, downloaded, err := choose(t, 15)
	assert.ErrorContains(t, err, "made by Postgres 15")
	assert.False(t, downloaded)
}

func TestALinkOnThePathLeadsToTheOtherPrograms(t *testing.T) {
	root, links := install(t, 16), t.TempDir()
	require.NoError(t, os.Symlink(filepath.Join(root, "16", "postgres"), filepath.Join(links, "postgres")))
	t.Setenv("PATH", links)
	dir, _, err := choose(t, 0)
	require.NoError(t, err)
	assert.Equal(t, "16", filepath.Base(dir))
}

func TestADownloadWithAnotherChecksumIsRefused(t *testing.T) {
	install(t, 9)
	_, downloaded, err := choose(t, 0)
	assert.True(t, downloaded)
	assert.ErrorContains(t, err, "SHA-256 mismatch")
	assert.ErrorContains(t, err, installCommand())
}
