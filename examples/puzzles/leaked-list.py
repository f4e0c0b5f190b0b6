# I only sorted the result. Why did the playlist change?


class Playlist:
    def __init__(self):
        self._songs = ["waltz", "blues"]

    def songs(self):
        return self._songs

    def first(self):
        return self._songs[0]


playlist = Playlist()
songs = playlist.songs()
songs.sort()
print(playlist.first())  # blues

# return hands out the playlist's own list, not a copy of it.
# Fix: return a copy, or a tuple.


class SafePlaylist(Playlist):
    def songs(self):
        return list(self._songs)


safe = SafePlaylist()
songs = safe.songs()
songs.sort()
print(safe.first())  # waltz
