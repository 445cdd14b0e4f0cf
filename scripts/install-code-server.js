// Installs the editor that the full tests drive, in DOT8_TEST_CACHE or else the user's cache folder.
import { installCodeServer } from './code-server.js';

installCodeServer();
