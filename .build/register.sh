#!/bin/sh
# Puts this folder's Wipscope in the user's menu, and makes it open .line files.
set -e
app=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/mime/packages"
cat > "$data/applications/wipscope.desktop" <<END
[Desktop Entry]
Type=Application
Name=Wipscope
Comment=Draw a production line or a queue, and see where WIP piles up
Exec="$app/wipscope" %f
Icon=$app/wipscope.png
MimeType=application/x-wipscope;
Categories=Science;Engineering;
END
cat > "$data/mime/packages/wipscope.xml" <<END
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-wipscope"><comment>Wipscope diagram</comment><glob pattern="*.line"/></mime-type>
</mime-info>
END
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi
echo "Wipscope is in the menu, and opens .line files."
