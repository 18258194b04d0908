package http

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"slices"
	"strings"

	"thaw/internal/domain"
)

// grant is what one key opens.
type grant struct {
	digest [sha256.Size]byte // Being of one length, digests compare in a time that tells nothing.
	admin  bool
	space  string // the only one that it reaches; empty for all
}

// grants lists what each key of the configuration opens. Its errors hold no key.
func (c Config) grants() (all []grant, err error) {
	for _, kind := range []struct {
		variable     string
		keys         []string
		admin, bound bool
	}{
		{"THAW_API_KEY", c.APIKeys, false, false}, {"THAW_ADMIN_KEY", c.AdminKeys, true, false},
		{"THAW_SPACE_API_KEY", c.SpaceAPIKeys, false, true}, {"THAW_SPACE_ADMIN_KEY", c.SpaceAdminKeys, true, true},
	} {
		for _, key := range entries(kind.keys) {
			g := grant{admin: kind.admin}
			if kind.bound {
				if g.space, key, _ = strings.Cut(key, "="); strings.Trim(key, "=") == "" || domain.CheckSpaceName(g.space) != nil {
					return nil, fmt.Errorf("an entry of %s is not a space and a key: write each as SPACE=KEY, with commas between", kind.variable)
				}
			}
			if !isVisibleASCII(key) {
				return nil, fmt.Errorf("a key in %s holds a space or a character outside ASCII; "+
					"make one with `openssl rand -hex 32`, and put commas between several", kind.variable)
			}
			g.digest = sha256.Sum256([]byte(key))
			if kind.bound && slices.ContainsFunc(all, func(other grant) bool { return other.space == "" && other.digest == g.digest }) {
				return nil, fmt.Errorf("a key in %s is also in THAW_API_KEY or THAW_ADMIN_KEY, where it reaches every space; give the space a key of its own", kind.variable)
			}
			all = append(all, g)
		}
	}
	return all, nil
}

// rights are what a key's grants come to, in one space.
type rights struct {
	known, inSpace, admin bool
	everywhere            bool // it is an admin key that is bound to no space
}

func rightsOf(grants []grant, key, space string) (r rights) {
	digest := sha256.Sum256([]byte(key))
	for _, g := range grants {
		if subtle.ConstantTimeCompare(g.digest[:], digest[:]) == 1 {
			fits := g.space == "" || g.space == space
			r = rights{true, r.inSpace || fits, r.admin || fits && g.admin, r.everywhere || g.admin && g.space == ""}
		}
	}
	return r
}
