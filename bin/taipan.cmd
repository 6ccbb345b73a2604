@node "%~dp0taipan.js" %*
