#!/usr/bin/env node
import '../dist/apps/server/src/cli.js';
