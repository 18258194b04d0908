package movielens

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// Home is where GroupLens publishes the sets.
const Home = "https://files.grouplens.org/datasets/movielens"

// Set is a data set that can be downloaded.
type Set struct {
	Name    string // as a SOURCE
	Archive string
	Bytes   int64
	SHA256  string
	// Shareable sets may be passed on under the same terms; the others only with permission.
	Shareable bool
}

// Sets have the sizes and checksums that TensorFlow Datasets records for them.
var Sets = []Set{
	{"movielens-100k", "ml-100k.zip", 4924029, "50d2a982c66986937beb9ffb3aa76efe955bf3d5c6b761f4e3a7cd717c6a3229", false},
	{"movielens-1m", "ml-1m.zip", 5917549, "a6898adb50b9ca05aa231689da44c217cb524e7ebd39d264c56e2832f2c54e20", false},
	{"movielens-20m", "ml-20m.zip", 198702078, "96f243c338a8665f6bcc89c53edf6ee39162a846940de6b7c8c48aeada765ff3", false},
	{"movielens-25m", "ml-25m.zip", 261978986, "8b21cfb7eb1706b4ec0aac894368d90acf26ebdfb6aced3ebd4ad5bd1eb9c6aa", false},
	{"movielens-latest-small", "ml-latest-small.zip", 978202, "696d65a3dfceac7c45750ad32df2c259311949efec81f0f144fdfb91ebc9e436", true},
}

// Named finds a set by its name, in any letter case.
func Named(name string) (Set, bool) {
	for _, set := range Sets {
		if strings.EqualFold(name, set.Name) {
			return set, true
		}
	}
	return Set{}, false
}

// Terms sums up the licence. The README in the archive has it in full.
func (s Set) Terms() string {
	sharing := "do not redistribute it without separate permission"
	if s.Shareable {
		sharing = "redistribute it only under these same conditions"
	}
	return "MovieLens comes from GroupLens Research at the University of Minnesota. Its licence allows\n" +
		"research use, with no guarantee, on these conditions (in full in the archive's README):\n" +
		"  - do not state or imply that the University or GroupLens endorses you;\n" +
		"  - acknowledge it in publications (Harper and Konstan, 2015, doi:10.1145/2827872);\n" +
		"  - " + sharing + ";\n" +
		"  - make no commercial or revenue-bearing use of it without GroupLens's permission.\n"
}

// Downloader fetches sets into a folder, once each.
type Downloader struct {
	From  string // a mirror; "" is Home
	Cache string
	Log   io.Writer // gets the terms and the progress
}

// patience is how long a download may go without a byte.
const patience = time.Minute

// Fetch returns the path of the set's archive, whose checksum it has verified.
func (d Downloader) Fetch(ctx context.Context, set Set) (string, error) {
	if d.Cache == "" {
		return "", fmt.Errorf("there is no cache folder to download %s to: set HOME, or get it from %s/%s and give its path", set.Name, Home, set.Archive)
	}
	fmt.Fprint(d.Log, set.Terms())
	cached := filepath.Join(d.Cache, set.Archive)
	if file, err := os.Open(cached); err == nil {
		err = set.copyVerified(io.Discard, file)
		file.Close()
		if err == nil {
			return cached, nil
		}
	}
	address := strings.TrimSuffix(cmp.Or(d.From, Home), "/") + "/" + set.Archive
	fmt.Fprintf(d.Log, "Downloading %s (%.1f MB) to %s\n", set.Archive, float64(set.Bytes)/1e6, d.Cache)
	if err := d.download(ctx, set, address, cached); err != nil {
		return "", fmt.Errorf("cannot download %s: %w; get it from %s/%s and give its path instead", set.Name, err, Home, set.Archive)
	}
	return cached, nil
}

func (d Downloader) download(ctx context.Context, set Set, address, to string) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stall := time.AfterFunc(patience, func() { cancel(errors.New("the server stopped sending")) })
	defer stall.Stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return err
	}
	reply, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		return fmt.Errorf("the server replied %d %s", reply.StatusCode, http.StatusText(reply.StatusCode))
	}
	if err := os.MkdirAll(d.Cache, 0o700); err != nil {
		return err
	}
	partial, err := os.CreateTemp(d.Cache, set.Archive+".*.part")
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name())
	progress := &progress{log: d.Log, stall: stall, total: set.Bytes, shown: time.Now()}
	if err := errors.Join(set.copyVerified(io.MultiWriter(partial, progress), reply.Body), partial.Close()); err != nil {
		return err
	}
	return os.Rename(partial.Name(), to)
}

func (s Set) copyVerified(to io.Writer, from io.Reader) error {
	hash := sha256.New()
	if _, err := io.Copy(io.MultiWriter(to, hash), io.LimitReader(from, s.Bytes+1)); err != nil {
		return err
	}
	if sum := hex.EncodeToString(hash.Sum(nil)); sum != s.SHA256 {
		return fmt.Errorf("its SHA-256 checksum is %s, not the expected %s", sum, s.SHA256)
	}
	return nil
}

type progress struct {
	log         io.Writer
	stall       *time.Timer
	done, total int64
	shown       time.Time
}

func (p *progress) Write(block []byte) (int, error) {
	p.stall.Reset(patience)
	p.done += int64(len(block))
	if time.Since(p.shown) > 2*time.Second {
		p.shown = time.Now()
		fmt.Fprintf(p.log, "Downloaded %d%%\n", 100*p.done/p.total)
	}
	return len(block), nil
}
